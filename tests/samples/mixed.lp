\ The same program as mixed.mps
Minimize
 cost: 1.5 a + 2 b + c + 5 d
Subject To
 demand: a + 2 b + c + d >= 2
 share: a + b = 1
 flipped: -4 b >= -2
 none: c <= 0
Bounds
 d <= 3
End
