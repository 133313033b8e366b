"""Tests a SCEP client from pytest. In this folder, run: python3 -m pytest"""

import os
import subprocess


def run_client(lab, device):
    """The simulator stands in for the client under test. Start your own here."""
    identity = ["--name", device["name"], "--subject", device["subject"]]
    behaviour = ["--trigger", "20", "--cycles", "1", "--new-key"]
    subprocess.run(
        ["pkilab", "simulate", "--url", f"{lab.url}/scep", *identity, *behaviour],
        env={**os.environ, "PKILAB_SECRET": device["secret"]},
        check=True,
        timeout=60,
    )


def test_enrolls_despite_an_outage_and_renews_on_time(lab):
    names = {"name": "gw1", "subject": "CN=gw1", "dns": ["gw1.example.net"]}
    # Its certificates last for their full lifetime, and yet are due two seconds after their issue.
    terms = {"triggerPercent": 20, "dueIn": "2s", "tolerance": "30s"}
    device = lab.rest("POST", "/devices", {**names, **terms})
    outage = {"protocol": "scep", "kind": "http-error", "device": "gw1", "times": 1}
    fault = lab.rest("POST", "/faults", outage)

    run_client(lab, device)
    report = lab.command("wait", "renewal", "gw1", "--expect", "onTime", "--new-key", "--timeout", "1m")

    assert report["passed"], report["devices"][0]["reason"]
    # If the fault never fired, the pass would show nothing.
    assert lab.rest("GET", f"/faults/{fault['id']}")["fired"] == 1
