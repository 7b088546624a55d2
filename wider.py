from verichase import Variant

SHARE = 2


class Wider(Variant):
    def shift(self, c, eps):
        return SHARE * super().shift(c, eps)
