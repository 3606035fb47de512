"""botocore's signer, at a time of our choosing. Import it on first need: botocore is slow to load."""

import time
from collections.abc import Mapping

from botocore.auth import SIGV4_TIMESTAMP, S3SigV4QueryAuth
from botocore.awsrequest import AWSRequest
from botocore.credentials import Credentials

from lib.base.settings import BucketSettings


def presign(
    bucket: BucketSettings,
    method: str,
    key: str,
    since: float,
    seconds: int,
    headers: Mapping[str, str],
    query: Mapping[str, str],
) -> str:
    """These are the steps of the signer's `add_auth`, which always signs at the present second."""
    credentials = Credentials(bucket.key_id, bucket.secret, bucket.session_token or None)
    signer = S3SigV4QueryAuth(credentials, "s3", bucket.region, seconds)
    request = AWSRequest(method, f"{bucket.url}/{key}", dict(headers), params=dict(query))
    request.context["timestamp"] = time.strftime(SIGV4_TIMESTAMP, time.gmtime(since))
    signer._modify_request_before_signing(request)
    signature = signer.signature(signer.string_to_sign(request, signer.canonical_request(request)), request)
    return f"{request.url}&X-Amz-Signature={signature}"
