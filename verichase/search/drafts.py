# FORWARD
from verichase.search.shrinking import EditableInstance as Draft

__all__ = ["Draft"]
