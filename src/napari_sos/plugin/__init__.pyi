from .session import run as run
