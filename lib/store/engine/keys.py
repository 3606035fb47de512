"""Every Redis key. docs/internals/keys.md says what each holds."""

# syaOS's layout, which its other functions read and write too.

ROOMS = "chat:rooms"
EVERY_CHAT_KEY = "chat:*"
OLD_PRESENCE_PATTERN = "chat:presence:*"


def room(room_id: str) -> str:
    return f"chat:room:{room_id}"


def messages(room_id: str) -> str:
    return f"chat:messages:{room_id}"


def presence(room_id: str) -> str:
    return f"chat:presencez:{room_id}"


def old_room_users(room_id: str) -> str:
    return f"chat:room:users:{room_id}"


def user(name: str) -> str:
    return f"chat:users:{name}"


def password(name: str) -> str:
    return f"chat:password:{name}"


def token(name: str, value: str) -> str:
    return f"chat:token:user:{name}:{value}"


def last_token(name: str) -> str:
    return f"chat:token:last:{name}"


def allowance(action: str, who: str) -> str:
    return f"rl:{action}:{who}"


def block(action: str, who: str) -> str:
    return f"rl:block:{action}:{who}"


def burst(window: str, room_id: str, name: str) -> str:
    return f"rl:chat:b:{window}:{room_id}:{name}"


# Ours.

INDEX_PREFIX = "chat:index:"
INDEXED_ROOMS = "chat:index:rooms"
ROOMS_TO_INDEX = "chat:index:rooms:pending"
ROOM_INDEX_COMPARED = "chat:index:rooms:compared"
FOUND_ROOMS = "chat:index:rooms:found"
FOUND_ROOMS_CURSOR = "chat:index:rooms:cursor"
ROOMS_BY_VIEWER = "chat:index:viewers"
USER_INDEX = "chat:index:users"
USER_INDEX_CURSOR = "chat:index:users:cursor"
NAME_INDEX = "chat:index:names"
NAME_INDEX_CURSOR = "chat:index:names:cursor"
GROUP_LOOKS = "chat:index:groups"
GROUP_LOOKS_CURSOR = "chat:index:groups:cursor"
FORMER_MEMBERS = "chat:former"
ROOMS_TO_SCAN = "chat:index:former:pending"
ROOMS_TO_SCAN_CURSOR = "chat:index:former:cursor"
CATALOGUE = "chat:index:created"
CATALOGUE_CURSOR = "chat:index:created:cursor"
VERSION_FLOOR = "chat:restored"
NEVER_SET = "chat:probe"
FORMAT = "chat:format"
LAST_SETTINGS = "chat:settings"
RESTORING = "chat:restoring"
LAST_BACKUP = "chat:backedup"
IMPORTED_BLOCKS = "chat:importedblocks"
BANNED = "chat:banned"
OPEN_GROUPS = "chat:groups:open"
GROUPS_BY_MEMBER = "chat:groups:members"
DIRECTORY = "chat:directory"
INVITES = "chat:invites"
AUDIT = "chat:audit"
REPORTS = "chat:reports"
DUE_NOTICES = "chat:due:notices"
DUE_REMINDERS = "chat:due:reminders"
DUE_MENTIONS = "chat:due:mentions"
DUE_PUSH_LOOKS = "chat:due:pushlooks"
DUE_PUSH_MENTIONS = "chat:due:pushmentions"
DUE_PUSHES = "chat:due:pushes"
DUE_SWEEPS = "chat:due:sweeps"
DUE_DELETIONS = "chat:due:deletions"
DUE_RETENTION = "chat:due:retention"
RETENTION_ROUND = "chat:retention"
RETENTION_TIMES = "chat:retention:times"
LONG_ROOMS = "chat:long"
DUE_SCRUBS = "chat:due:scrubs"
DUE_FILES = "chat:due:files"


def slow_copies(upload_id: str) -> str:
    return f"chat:upload:copies:{upload_id}"


def upload(upload_id: str) -> str:
    return f"chat:upload:{upload_id}"


def files(room_id: str) -> str:
    return f"chat:files:{room_id}"


def report(report_id: str) -> str:
    return f"chat:report:{report_id}"


def reports_of(message_id: str) -> str:
    return f"chat:reported:{message_id}"


def imported(room_id: str) -> str:
    return f"chat:imported:{room_id}"


def pins(room_id: str) -> str:
    return f"chat:pins:{room_id}"


def reminded(room_id: str) -> str:
    return f"chat:reminded:{room_id}"


def pushed(room_id: str) -> str:
    return f"chat:pushed:{room_id}"


def push_devices(name: str) -> str:
    return f"chat:push:devices:{name}"


def push_owner(device_id: str) -> str:
    return f"chat:push:owner:{device_id}"


def push_gone(device_id: str) -> str:
    return f"chat:push:gone:{device_id}"


def push_resting(device_id: str) -> str:
    return f"chat:push:resting:{device_id}"


def receipt(step_id: str) -> str:
    return f"rl:once:{step_id}"


def pace(scope: str, name: str) -> str:
    return f"rl:pace:{scope}:{name}"


def subject(digest: str) -> str:
    return f"chat:subject:{digest}"


def claimed(name: str) -> str:
    return f"chat:claimed:{name}"


def old_subject(name: str) -> str:
    return f"chat:oldsubject:{name}"


def last_seen(name: str) -> str:
    return f"chat:seen:{name}"


def profile(name: str) -> str:
    return f"chat:profile:{name}"


def app_id(name: str) -> str:
    return f"chat:appid:{name}"


def blocked_by(name: str) -> str:
    return f"chat:blocked:{name}"


def blockers_of(name: str) -> str:
    return f"chat:blockers:{name}"


def rank(name: str) -> str:
    return f"chat:rank:{name}"


def renewed(name: str) -> str:
    return f"chat:renewed:{name}"


def own_marks(name: str) -> str:
    return f"chat:marks:{name}"


def erasing(name: str) -> str:
    return f"chat:erasing:{name}"


def audited(digest: str) -> str:
    return f"rl:audited:{digest}"


def failing(service: str) -> str:
    return f"chat:failing:{service}"


def daily(what: str, date: str) -> str:
    return f"chat:daily:{what}:{date}"


def closing(name: str) -> str:
    return f"chat:closing:{name}"


def uploads_by(name: str) -> str:
    return f"chat:uploads:{name}"


def opening(members_digest: str) -> str:
    return f"rl:opening:{members_digest}"


def typing(room_id: str, name: str) -> str:
    return f"rl:typing:{room_id}:{name}"


def stopped(room_id: str, client_id: str) -> str:
    return f"rl:stopped:{room_id}:{client_id}"


def token_lapses(name: str) -> str:
    return f"chat:lapses:{name}"


def inherited_tokens(name: str) -> str:
    return f"chat:inherited:{name}"


def token_cutoff(name: str) -> str:
    return f"chat:revoked:{name}"


def replaced_tokens(name: str) -> str:
    return f"chat:replaced:{name}"


def sent(room_id: str, author: str, client_id: str) -> str:
    return f"chat:sent:{room_id}:{author}:{client_id}"


def stamp(room_id: str) -> str:
    return f"chat:version:{room_id}"


def places(room_id: str) -> str:
    return f"chat:places:{room_id}"


def next_places(room_id: str) -> str:
    return f"chat:places:next:{room_id}"


def changes(room_id: str) -> str:
    return f"chat:changes:{room_id}"


def deleted(room_id: str) -> str:
    return f"chat:deleted:{room_id}"


def reads(room_id: str) -> str:
    return f"chat:reads:{room_id}"


def history(room_id: str) -> list[str]:
    """Returns all that is kept about a room's messages, in the order that places.lua names them."""
    return [key(room_id) for key in (messages, stamp, places, changes, deleted, reads, next_places)]


def contents(room_id: str) -> list[str]:
    """Returns what goes with a room of any kind."""
    return [*history(room_id), *(key(room_id) for key in (presence, reminded, pushed, imported, pins))]


def group(room_id: str) -> str:
    return f"chat:group:{room_id}"


def group_named(folded_name: str) -> str:
    return f"chat:group:name:{folded_name}"


def group_members(room_id: str) -> str:
    return f"chat:group:members:{room_id}"


def barred(room_id: str) -> str:
    return f"chat:group:barred:{room_id}"


def managed(room_id: str) -> str:
    return f"chat:managed:{room_id}"


def roles(room_id: str) -> str:
    return f"chat:managed:roles:{room_id}"


def managed_rooms_of(name: str) -> str:
    return f"chat:managed:of:{name}"


def ephemeral(room_id: str) -> str:
    return f"chat:ephemeral:{room_id}"


def seats(room_id: str) -> str:
    return f"chat:ephemeral:seats:{room_id}"
