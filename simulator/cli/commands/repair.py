"""`netmend repair`, `critical` and `harden`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from simulator.cli.options.common import AsJson, with_option_groups
from simulator.cli.options.network import Failed, NetworkPath, ReadOptions, read_source
from simulator.cli.options.repair import RepairOptions, candidate_pool_of
from simulator.cli.terminal import notify, show


@with_option_groups
def repair(
    path: NetworkPath,
    failed: Failed = None,
    explain: Annotated[
        bool, Option("--explain", help="Show what each cut-off group still reaches, too.")
    ] = False,
    as_json: AsJson = False,
    *,
    repair_options: RepairOptions,
    read_options: ReadOptions,
) -> None:
    """Propose the fewest or cheapest links that make a network strongly connected."""
    from simulator.cli.progress import showing_progress
    from simulator.cli.views.repair import show_explanation, show_repair
    from simulator.engine.json_text import to_json
    from simulator.network.view import View
    from simulator.repair.augmentation.propose import propose

    with showing_progress("Reading") as activity:
        source = read_source(path, read_options)
        pool = candidate_pool_of(source, repair_options)
        activity.begin("Repairing")
        view = View.of(source.network, failed or ())
        visions = None
        proposal = propose(view, pool).repair
        if explain:
            from simulator.analysis.structure import describe_visions

            visions = describe_visions(view)
    if as_json:
        print(to_json(proposal, {"visions": visions} if explain else {}), end="")
        return
    show_repair(proposal)
    if visions:
        show_explanation(proposal, visions)


@with_option_groups
def critical(
    path: NetworkPath,
    failed: Failed = None,
    worst: Annotated[
        int, Option(min=0, help="How many of each kind also get a repair and a loss of efficiency.")
    ] = 5,
    as_json: AsJson = False,
    *,
    repair_options: RepairOptions,
    read_options: ReadOptions,
) -> None:
    """List the nodes and links whose loss splits the network, worst first."""
    from simulator.cli.progress import showing_progress
    from simulator.cli.views.critical import show_critical
    from simulator.engine.json_text import to_json
    from simulator.network.view import View
    from simulator.repair.critical import rank_critical

    with showing_progress("Reading") as activity:
        source = read_source(path, read_options)
        pool = candidate_pool_of(source, repair_options)
        activity.begin("Ranking")
        view = View.of(source.network, failed or ())
        found = rank_critical(view, pool, worst)
    if as_json:
        print(to_json(found), end="")
    else:
        show_critical(found, worst, view.graph.components.count)


@with_option_groups
def harden(
    path: NetworkPath,
    against: Annotated[
        Literal["nodes", "links"] | None,
        Option(help="What kind of single failure to survive.", show_default="nodes"),
    ] = None,
    budget: Annotated[
        float | None,
        Option(help="Remove the most risk for this cost, or this many links if they have none."),
    ] = None,
    out: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="Write the hardened network: GraphML, a CSV file, or a folder."
        ),
    ] = None,
    failed: Failed = None,
    as_json: AsJson = False,
    *,
    repair_options: RepairOptions,
    read_options: ReadOptions,
) -> None:
    """Propose links after which no single failure splits the survivors."""
    from simulator.cli.progress import showing_progress
    from simulator.cli.views.critical import show_hardening
    from simulator.engine.json_text import to_json
    from simulator.network.view import View
    from simulator.repair.hardening.plan import plan_hardening
    from simulator.report.exports import check_network_path, write_network

    if out:
        check_network_path(out, "harden")
    with showing_progress("Reading") as activity:
        source = read_source(path, read_options)
        pool = candidate_pool_of(source, repair_options)
        activity.begin("Hardening")
        against = against or source.against
        budget = source.budget if budget is None else budget
        plan = plan_hardening(View.of(source.network, failed or ()), pool, against, budget)
        left_out = out and write_network(plan.view.network, out, "harden")
    notify([left_out] if left_out else [])
    if as_json:
        print(to_json(plan.hardening), end="")
        return
    show_hardening(plan.hardening)
    if out:
        show("", f"Written to {out}: the network with these links, marked built.")
