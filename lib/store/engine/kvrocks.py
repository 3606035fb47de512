"""What the direct link has to know about Apache Kvrocks, which speaks Redis's protocol with differences."""

import math
import re
import time
from collections.abc import Callable

LOOK_SECONDS = 1
MOST_RESERVE = 256 * 2**20


def is_named_in(server_info: object) -> bool:
    return "kvrocks_version" in str(server_info)


class Disk:
    """On a full disk Kvrocks cannot even delete. So the disk counts as full while it still has some room."""

    def __init__(self) -> None:
        self._is_full, self._looked_at = False, -math.inf

    def is_full(self, keyspace_info: Callable[[], object]) -> bool:
        if time.monotonic() - self._looked_at > LOOK_SECONDS:
            self._looked_at = time.monotonic()
            sizes = dict(re.findall(r"(\w+):(\d+)", str(keyspace_info())))
            total, used = int(sizes.get("disk_capacity", 0)), int(sizes.get("used_disk_size", 0))
            self._is_full = total - used < min(total // 8, MOST_RESERVE)
        return self._is_full
