"""Keeps a local cluster for tests, in a process of its own. It answers each line with JSON."""

import json
import os
import sys

from deploy.local_cluster import add_node, local_cluster


def obey(cluster, command):
    from ray.autoscaler.v2.sdk import get_cluster_status

    if command == "add node":
        return add_node(cluster, 1, dashboard_agent_listen_port=0).node_id
    if command == "kill node":
        (node,) = cluster.worker_nodes
        cluster.remove_node(node, allow_graceful=False)
        return node.node_id
    if command == "demand":  # as the autoscaler reads it
        demands = get_cluster_status(cluster.gcs_address).resource_demands.ray_task_actor_demand
        return sum(b.count * b.bundle.get("CPU", 0) for d in demands for b in d.bundles_by_count)
    return {**os.environ, "RAY_ADDRESS": cluster.gcs_address}


with local_cluster(1) as cluster, os.fdopen(int(sys.argv[1]), "w") as answers:
    for line in sys.stdin:
        print(json.dumps(obey(cluster, line.strip())), file=answers, flush=True)
