"""Runs a command beside a two-node Ray cluster on this machine, which talks to no other host.

python deploy/local_cluster.py ray job submit -- skerry batch ...
"""

import logging
import os
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from orchestration.engine import usable_cores
from orchestration.ray_runtime import loopback_environment

_OBJECT_STORE_BYTES = 300_000_000


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def add_node(cluster: Any, cores: int, **options: Any) -> Any:
    return cluster.add_node(
        num_cpus=cores,
        object_store_memory=_OBJECT_STORE_BYTES,
        node_ip_address="127.0.0.1",
        **options,
    )


@contextmanager
def local_cluster(cores_each: int) -> Iterator[Any]:
    """A head and a worker. This process's environment is changed to be that of their client."""
    with TemporaryDirectory(prefix="skerry-", ignore_cleanup_errors=True) as home:
        port = free_port()
        os.environ.pop("RAY_ADDRESS", None)
        os.environ.update(
            loopback_environment(Path(home)),
            PATH=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            RAY_AUTH_MODE="token",
            RAY_API_SERVER_ADDRESS=f"http://127.0.0.1:{port}",
        )
        from ray.cluster_utils import Cluster  # Ray reads its settings on import

        logging.getLogger("ray").setLevel(logging.ERROR)
        cluster: Any = Cluster()
        try:
            with chdir(home):  # or a package in the working folder could hide one of Skerry's
                add_node(
                    cluster,
                    cores_each,
                    include_dashboard=True,
                    dashboard_host="127.0.0.1",
                    dashboard_port=port,
                    dashboard_agent_listen_port=free_port(),
                )
                add_node(cluster, cores_each, dashboard_agent_listen_port=0)
            yield cluster
        finally:
            cluster.shutdown()


def main(command: list[str]) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    print("Starting a two-node Ray cluster on 127.0.0.1", flush=True)
    try:
        with local_cluster(max(usable_cores() // 2, 1)):
            return subprocess.run(command, check=False).returncode
    except KeyboardInterrupt:
        return 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]) if sys.argv[1:] else __doc__)
