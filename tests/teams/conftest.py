import pytest

from tests.support.client import KEY


@pytest.fixture
def owner(team):
    return team.user("ryo")


@pytest.fixture
def people(team, owner):
    return team.invited(owner, "alice", "bob", "eve")


@pytest.fixture
def backend(start_team):
    """Is the same chat as `team`, with a server key."""
    return start_team(CHAT_SERVER_KEY=KEY)
