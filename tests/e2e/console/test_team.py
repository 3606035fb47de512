from tests.e2e.browsing import click, reads
from tests.e2e.console.steps import follow, is_at, lists, panel
from tests.support.client import KEY


def test_it_shows_channels_and_admins_and_what_the_admins_did(site, new_page):
    chat, page = site(CHAT_PRESET="team", CHAT_SERVER_KEY=KEY), new_page()
    chat.always = {"api": 2}
    owner = chat.user("ryo")
    ann, bob = chat.invited(owner, "ann", "bob")
    chat.setAdmin(KEY, user="ann", admin=True)
    room = chat.channel(bob, owner, topic="Where we go next")
    chat.channel(bob, name="board", private=True)
    chat.managed({"username": "ann"}, {"username": "bob"}, room="d1", direct=True)
    chat.updateChannel(ann, roomId=room, name="{user}", default=True, remove=["ryo"])
    chat.revokeInvite(ann, id=chat.createInvite(ann, user="bob")["id"])
    chat.setAdmin(owner, user="bob", admin=True)
    chat.setAdmin(owner, user="bob", admin=False)

    page.goto(f"{chat.http.base_url.join('/console')}#{chat.operator()}")
    follow(page, "People")
    reads(page, ".item :is(.lead, .pill)", "ann", "Admin", "bob", "ryo", "Admin")
    page.get_by_role("link", name="ryo", exact=True).click()
    lists(panel(page, "Former rooms"), "#{user} Open channel · bob")
    reads(page, "main :is(.pill, .button)", "The chat's owner", "Download their data", "Default")

    follow(page, "Rooms")
    lists(page, "ann, bob Private room", "#board Private channel · bob", "#{user} Open channel · bob")
    follow(page, "#{user}")
    is_at(page, "#{user}")
    reads(page, ".facts > div:first-child", "Topic Where we go next")
    click(page, "Archive")
    reads(page, ".screen-head .hint", "Open channel Archived Default")

    follow(page, "Audit")
    lists(
        page,
        "Dana froze #{user}",
        "Dana read the messages in #{user}",
        "ryo took the admin role from bob",
        "ryo made bob an admin",
        "ann revoked a personal link for bob",
        "ann made a personal link for bob",
        "ann renamed #{user} to {user}, made #{user} a default channel, and removed ryo from #{user}",
        "Your app made ann an admin",
        "ryo made a join link",
    )
