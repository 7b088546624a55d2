# FORWARD
from verichase.search.shrinking import BudgetExhausted as Spent
from verichase.search.shrinking import shrink as descend

__all__ = ["Spent", "descend"]
