from pathlib import Path

import pytest

import sweep
from sweep.config.scheduler import schedule_campaign
from sweep.store.bucket_ledger import is_shared
from sweep.support.addresses import bucket_address
from tests.sweep.helpers import QUICK, write

NEAR_MISSES = ["s3:/b", "s3:b", "s3//b", "s3://", "s3:///x", "s3://b/../c", "gs://b", "file:///x"]
WITH_KEYS = ["s3://key:hun/ter2@b/x", "s3://b/x?secret_key=ter2", "https://key:ter2@host/b"]


@pytest.mark.parametrize("root", NEAR_MISSES + WITH_KEYS)
def test_an_address_that_names_no_bucket_is_refused_and_makes_no_folder(command, root):
    for words in (["run", *QUICK], ["list"], ["status", "default"]):
        ended = command(*words, f"root={root}")
        assert ended.status == 2 and "s3://BUCKET/PREFIX" in ended.err and "ter2" not in ended.err
    with pytest.raises(sweep.InputError, match="s3://BUCKET/PREFIX"):
        sweep.load("default", root)
    assert not list(Path().iterdir())


def test_an_address_is_understood_however_it_is_given():
    assert str(bucket_address("S3://b//x y/")) == "s3://b/x y"
    assert [bucket_address(root) for root in ("s3", "run:1", "./s3:/b", "C:/x")] == [None] * 4
    file = write("sub/campaign.yaml", "root: s3://b/x\n")
    assert schedule_campaign([file]).location.root == "s3://b/x"
    with pytest.raises(sweep.InputError, match="as a str"):
        sweep.load("default", Path("s3://b/x"))


def test_no_key_leads_out_of_a_working_copy():
    keys = ["../x", "/x", "artifacts/t/../../../x", "a//b", ".lock", "artifacts/.draft/x", "a/\0"]
    assert list(filter(is_shared, [*keys, "artifacts/t/.kept"])) == ["artifacts/t/.kept"]
