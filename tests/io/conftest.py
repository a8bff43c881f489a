import logging
import uuid
from dataclasses import dataclass

import fsspec
import pytest

import xgait


@dataclass
class Site:
    """Somewhere to put a store, with a view of its files that does not go through xgait."""

    url: str
    options: dict | None = None

    def save(self, obj, **arguments):
        obj.gait.to_zarr(self.url, storage_options=self.options, **arguments)

    def open(self):
        return xgait.open_zarr(self.url, storage_options=self.options)

    @property
    def files(self):
        options = {"use_listings_cache": False, **self.options} if self.options else {}
        return fsspec.get_mapper(self.url, **options)


@pytest.fixture(scope="session")
def s3_options():
    """The storage options of a local S3 server that has a bucket named ``lab``."""
    pytest.importorskip("s3fs")
    moto = pytest.importorskip("moto.server")
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AWS_EC2_METADATA_DISABLED", "true")
        server = moto.ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
        server.start()
        try:
            options = {
                "key": "dummy-key-id",
                "secret": "dummy/secret+key",
                "endpoint_url": f"http://127.0.0.1:{server.get_host_and_port()[1]}",
            }
            fsspec.filesystem("s3", **options).mkdir("lab")
            yield options
        finally:
            server.stop()


@pytest.fixture
def disk(tmp_path):
    return Site(str(tmp_path / "results.zarr"))


@pytest.fixture
def s3(s3_options):
    return Site(f"s3://lab/{uuid.uuid4().hex}/results.zarr", s3_options)


@pytest.fixture(params=["disk", "s3"])
def site(request):
    return request.getfixturevalue(request.param)
