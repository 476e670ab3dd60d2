from teams.models import User


def load_reliability_example(user: User) -> None:
    pass
