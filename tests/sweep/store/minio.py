"""A real MinIO on loopback, which a test may stop and start again."""

import json
import os
import re
import socket
import subprocess
import urllib.request
from contextlib import suppress

from pyarrow import fs

from tests.sweep.helpers import wait_for

KEY, SECRET = "a-key-for-tests", "a-secret-for-tests"


class Minio:
    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.address = f"127.0.0.1:{free.getsockname()[1]}"
        self.folder, self.process = folder, None
        self.environment = {
            "AWS_ENDPOINT_URL": f"http://{self.address}",
            "AWS_ACCESS_KEY_ID": KEY,
            "AWS_SECRET_ACCESS_KEY": SECRET,
            "AWS_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
        }

    def start(self):
        own = {"MINIO_ROOT_USER": KEY, "MINIO_ROOT_PASSWORD": SECRET, "HOME": str(self.folder)}
        self.process = subprocess.Popen(
            ["minio", "server", self.folder / "data", "--address", self.address, "--quiet"],
            env=own | {"PATH": os.environ["PATH"], "MINIO_UPDATE": "off", "MINIO_BROWSER": "off"},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        wait_for(self._is_ready)

    def stop(self):
        self.process.kill()
        self.process.wait()

    def files(self):
        """Call it once `environment` is in force."""
        return fs.S3FileSystem(
            access_key=KEY,
            secret_key=SECRET,
            region="us-east-1",
            endpoint_override=f"http://{self.address}",
            allow_bucket_creation=True,
        )

    def read_only_keys(self):
        allowed = {"Action": ["s3:GetObject", "s3:ListBucket"], "Resource": ["arn:aws:s3:::*"]}
        policy = json.dumps({"Version": "2012-10-17", "Statement": [{"Effect": "Allow"} | allowed]})
        request = ["curl", "-s", "--noproxy", "*", "--aws-sigv4", "aws:amz:us-east-1:sts"]
        request += ["--user", f"{KEY}:{SECRET}", "-d", "Action=AssumeRole&Version=2011-06-15"]
        request += ["--data-urlencode", f"Policy={policy}", f"http://{self.address}/"]
        answer = subprocess.check_output(request, text=True)
        tags = {
            "AWS_ACCESS_KEY_ID": "AccessKeyId",
            "AWS_SECRET_ACCESS_KEY": "SecretAccessKey",
            "AWS_SESSION_TOKEN": "SessionToken",
        }
        return {name: re.search(f"<{tag}>(.*?)<", answer)[1] for name, tag in tags.items()}

    def _is_ready(self):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with suppress(OSError), direct.open(f"http://{self.address}/minio/health/cluster", None, 5):
            return True
        return False
