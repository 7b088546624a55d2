NAME          mixed
ROWS
 N  cost
 G  demand
 E  share
 G  flipped
 L  none
COLUMNS
    a         cost      1.5        demand    1
    a         share     1
    b         cost      2          demand    2
    b         share     1          flipped   -4
    c         cost      1          demand    1
    c         none      1
    d         cost      5          demand    1
RHS
    rhs       demand    2          share     1
    rhs       flipped   -2
BOUNDS
 UP bnd       d         3
ENDATA
