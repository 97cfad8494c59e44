"""Hosts in network namespaces, joined by a radio network that loses packets.

This process is the lab's floor: it runs the simulator and watches. Each host has two links. Its
`radio` reaches the other hosts. Its `cable` reaches only the floor and never fails, as the link
from a robot's computer to its own base does not.
"""

import json
import os
import socket
import subprocess

from ros_session import Session

FLOOR = "10.78.0.1"
RULES = """
table bridge radio {{
    set cut_off {{ type ifname; }}
    counter sent {{}}
    counter lost {{}}
    chain forward {{
        type filter hook forward priority 0;
        iifname != "radio*" accept
        iifname @cut_off drop
        oifname @cut_off drop
        counter name sent
        numgen random mod 100 < {percent} counter name lost drop
    }}
}}
"""


def tool(*command, text=None):
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    assert done.returncode == 0, f"{command}: {done.stderr}"
    return done.stdout


def ip(*lines, inside=()):
    tool(*inside, "ip", "-batch", "-", text="\n".join(lines))


def make_floor(loss_percent):
    """Turns this process's network namespace, which must be new, into the floor."""
    assert [name for _, name in socket.if_nameindex()] == ["lo"], "run this under unshare --net"
    ip(
        "link set lo up",
        "link add air up type bridge mcast_snooping 0",
        "link add floor up type bridge mcast_snooping 0",
        f"address add {FLOOR}/24 dev floor",
    )
    tool("nft", "--file", "-", text=RULES.format(percent=loss_percent))


class Network(Session):
    """A session whose nodes run on the floor, or on the host that `use` has named."""

    def __init__(self, folder, loss_percent):
        make_floor(loss_percent)
        # Shared memory would carry messages past the network.
        os.environ["FASTDDS_BUILTIN_TRANSPORTS"] = "UDPv4"
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "SUBNET"
        super().__init__(folder, has_own_network=True)
        self.hosts = {}
        self.inside = ()

    def add_host(self, name):
        # The namespace lasts until this process ends, which closes the keeper's input.
        keeper = subprocess.Popen(
            ["unshare", "--net", "cat"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        keeper.stdin.write(b"\n")
        keeper.stdin.flush()
        assert keeper.stdout.readline(), "no namespace"
        number = len(self.hosts) + 2
        inside = ("nsenter", f"--target={keeper.pid}", "--net")
        self.hosts[name] = number, inside, keeper
        ip(
            f"link add radio{number} up master air type veth peer radio netns {keeper.pid}",
            f"link add cable{number} up master floor type veth peer cable netns {keeper.pid}",
            f"link set cable{number} type bridge_slave isolated on",
        )
        ip(
            f"address add 10.77.0.{number}/24 dev radio",
            f"address add 10.78.0.{number} peer {FLOOR} dev cable",
            *(f"link set {link} up" for link in ("lo", "radio", "cable")),
            inside=inside,
        )

    def use(self, host):
        self.inside = self.hosts[host][1] if host in self.hosts else ()

    def run(self, *command):
        return super().run(*self.inside, *command)

    def cut_off(self, host):
        tool("nft", f'add element bridge radio cut_off {{ "radio{self.hosts[host][0]}" }}')

    def reconnect(self):
        tool("nft", "flush set bridge radio cut_off")

    def packets(self):
        """How many the radio was given, and how many of those it lost at random."""
        listed = json.loads(tool("nft", "--json", "list counters"))["nftables"]
        counts = {c["counter"]["name"]: c["counter"]["packets"] for c in listed if "counter" in c}
        return counts["sent"], counts["lost"]
