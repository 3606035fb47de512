"""All that is done to text. The functions that most of the code needs can be called as `text.NAME`."""

from lib.base.text.encoding import (
    Json,
    from_base64url,
    iso_time,
    json_object,
    to_base64url,
    to_json,
    without_half_pairs,
)
from lib.base.text.escaping import as_typed, for_display
from lib.base.text.lengths import at_most, first, last, length
from lib.base.text.names import (
    MAX_ROOM_NAME,
    NAME_RULE,
    OWN_ROOM_ID,
    RESERVED_NAME,
    RYO,
    id_or_none,
    is_name,
    name,
    name_or_none,
    new_id,
    new_name,
    new_token,
    room_id,
    room_name,
)
