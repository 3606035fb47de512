"""The only code that knows Redis keys and the Upstash client.

Functions here return a `Read` for `Database.load`, or add to a `Change` for `Database.commit`.
The few that need several calls take the database itself.
"""

from lib.store import accounts as accounts
from lib.store import bans as bans
from lib.store import blocks as blocks
from lib.store import devices as devices
from lib.store import ephemeral as ephemeral
from lib.store import erasure as erasure
from lib.store import group_names as group_names
from lib.store import groups as groups
from lib.store import history as history
from lib.store import kinds as kinds
from lib.store import limits as limits
from lib.store import messages as messages
from lib.store import presence as presence
from lib.store import reading as reading
from lib.store import room_index as room_index
from lib.store import rooms as rooms
from lib.store import tokens as tokens
from lib.store import user_index as user_index
