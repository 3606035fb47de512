"""Asking for push notifications on a device, and stopping them."""

from lib.base import shapes, text
from lib.base.errors import ApiError
from lib.base.fields import MAX_URL, Fields, Needed, Object, SecureUrl, Text, must_be
from lib.base.reply import Reply, success
from lib.clients.push import Push
from lib.rules.callers import paces, sessions
from lib.rules.callers.call import Call
from lib.store.engine.change import Change
from lib.store.people import push_devices
from lib.store.people.push_devices import Device, Devices

MOST_DEVICES = 20
MOST_PAGE_BYTES = 500  # The address travels in every push.


class AtDevice(Fields):
    endpoint = Needed(about="From the browser's PushSubscription")


class NewDevice(AtDevice):
    keys = Object("p256dh", "auth", p256dh=Text(), auth=Text())
    url = SecureUrl(about="The page that a tap opens. {roomId} in it is filled in")


def put_push_subscription(call: Call, fields: NewDevice) -> Reply[shapes.Success]:
    """Sends the caller's unread messages to this device, and no longer anyone else's. It can be repeated."""
    device = _checked(_require_push(call), fields)
    own, owner, is_gone = call.db.load(
        call.for_actor(push_devices.read),
        push_devices.owner_of(device.endpoint),
        push_devices.is_gone(device.endpoint),
    )
    if is_gone:
        raise ApiError(410, "The push service has ended this subscription. Make a new one.", code="not_found")
    change = Change()
    device = device._replace(token=call.actor.credential.token, jwt_session=sessions.jwt_session(call))
    call.actor.credential.expect_valid(change)
    paces.keep(call, change, paces.CHANGES, "own.changes", own.name)
    push_devices.expect_owner(change, device.endpoint, owner)
    if owner and owner != own.name:
        theirs = call.db.load(push_devices.read(owner))
        push_devices.save(change, theirs, _others(theirs, device.endpoint))
    push_devices.save(change, own, [*_others(own, device.endpoint), device][-MOST_DEVICES:])
    call.db.commit(change)
    return success()


def delete_push_subscription(call: Call, fields: AtDevice) -> Reply[shapes.Success]:
    """Stops the pushes to one of the caller's devices."""
    endpoint, change = fields.endpoint, Change()
    own = call.db.load(call.for_actor(push_devices.read))
    push_devices.save(change, own, _others(own, endpoint))
    call.db.commit(change)
    return success()


def _require_push(call: Call) -> Push:
    if not call.services.push:
        raise ApiError(403, "This server sends no pushes until CHAT_PUSH_CONTACT is set")
    return call.services.push


def _checked(push: Push, fields: NewDevice) -> Device:
    from lib.clients.push_crypto import is_public_key

    endpoint, keys, url = fields.endpoint, fields.keys, fields.url
    if len(endpoint) > MAX_URL or not push.service_of(endpoint):
        raise must_be("endpoint", "an https:// URL of a browser's push service, or of one in CHAT_PUSH_HOSTS")
    if not is_public_key(text.from_base64url(keys["p256dh"])):
        raise must_be("keys.p256dh", "a P-256 public key in base64url")
    if len(text.from_base64url(keys["auth"])) != 16:
        raise must_be("keys.auth", "16 bytes in base64url")
    if len(url.encode()) > MOST_PAGE_BYTES:
        raise must_be("url", f"at most {MOST_PAGE_BYTES} bytes")
    return Device(endpoint, keys["p256dh"].rstrip("="), keys["auth"].rstrip("="), url, key_id=push.key_id)


def _others(devices: Devices, endpoint: str) -> list[Device]:
    return [device for device in devices.all if device.endpoint != endpoint]
