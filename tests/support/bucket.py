"""An S3 server on loopback, behind a link that can fail."""

import logging
from contextlib import contextmanager
from unittest import mock

from tests.support.link import Link

NAME = "weighbook-test"
_KEYS = {"aws_access_key_id": "a-test-key", "aws_secret_access_key": "a-test-secret"}
_OFFLINE = {"AWS_EC2_METADATA_DISABLED": "true"}


class Bucket:
    def __init__(self, link):
        import boto3

        self.link = link
        direct = f"http://127.0.0.1:{link.target_port}"
        self.client = boto3.client("s3", "us-east-1", endpoint_url=direct, **_KEYS)
        self.client.create_bucket(Bucket=NAME)
        self.environment = {
            **_OFFLINE,
            "WEIGHBOOK_S3_ENDPOINT": link.url,
            "WEIGHBOOK_S3_BUCKET": NAME,
            "WEIGHBOOK_S3_PREFIX": "/plant/photos/",
            "WEIGHBOOK_S3_ACCESS_KEY": _KEYS["aws_access_key_id"],
            "WEIGHBOOK_S3_SECRET_KEY": _KEYS["aws_secret_access_key"],
        }

    def _keys(self):
        return [item["Key"] for item in self.client.list_objects(Bucket=NAME).get("Contents", [])]

    def files(self):
        """By their names under the prefix."""
        assert all(key.startswith("plant/photos/") for key in self._keys())
        return {
            key.split("/", 2)[2]: self.client.get_object(Bucket=NAME, Key=key)["Body"].read()
            for key in self._keys()
        }

    def empty(self):
        for key in self._keys():
            self.client.delete_object(Bucket=NAME, Key=key)


@contextmanager
def running_bucket():
    from moto.server import ThreadedMotoServer  # slow to import

    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    with mock.patch.dict("os.environ", _OFFLINE):
        server.start()
        try:
            with Link(server.get_host_and_port()[1]) as link:
                bucket = Bucket(link)
                yield bucket
                bucket.empty()  # moto's memory outlasts its server
        finally:
            server.stop()
