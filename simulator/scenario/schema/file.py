"""The keys of a scenario file. The docstrings are what an editor shows for each."""

from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, WithJsonSchema

from simulator.analysis.centrality import GraphRanking
from simulator.geo.sites import Earth
from simulator.network.assemble import Keep
from simulator.network.geography import MICROWAVE
from simulator.network.metric_settings import Distance, Method, MetricSettings
from simulator.relay.radios import USUAL_FADE_MARGIN
from simulator.repair.hardening.single_failures import Against
from simulator.repair.solver.objectives import Objective
from simulator.scenario.effects import Effect
from simulator.scenario.schema import fields
from simulator.scenario.schema.fields import PAIR, SCALAR, Section
from simulator.scenario.schema.study import StudySection
from simulator.scenario.schema.tables import rows
from simulator.settlement.payments import PriorityOrder
from simulator.settlement.rankings import PaymentRanking
from simulator.settlement.system import Leftovers, Queue

Ranking = Literal[GraphRanking, "random", PaymentRanking]
RepairMode = Literal["propose", "apply", "off"]


class ClockSection(Section):
    """When the run starts and ends. By default, from 00:00 to the last event."""

    start: fields.ClockTime | None = None
    """A clock time, or a date and time."""
    end: fields.ClockTime | None = None
    """A clock time (the first after the start), or a date and time."""
    duration: fields.PositiveDuration | None = None
    """Instead of `end`: the length of the run, such as 30d."""


class GenerateSection(Section):
    """A synthetic network. The manual says which model takes which key."""

    model: fields.Text
    """maurer, maurer-undirected, gilbert, erdos-renyi, chung-lu, preferential or tiered."""
    nodes: fields.Count
    seed: fields.Whole | None = None
    """By default, the scenario's."""
    connected: fields.Flag = False
    """Add the fewest links that make it strongly connected."""
    relabel: fields.Flag = False
    """Shuffle the ids."""
    p: fields.Number | None = None
    links: fields.Whole | None = None
    exponent: fields.Number | None = None
    links_per_node: fields.Count | None = None
    core: fields.Count | None = None
    backup: fields.Number | None = None
    copies: fields.Count | None = None


class NetworkSection(Section):
    """The network at baseline."""

    nodes: Annotated[Any, rows(SCALAR, ["id"])] = None
    """A list or a file. Without it, the nodes are the ends of the links."""
    links: Annotated[Any, rows(PAIR, ["from", "to"])] = None
    """A list or a file."""
    generate: GenerateSection | None = None
    """Instead of nodes and links."""
    two_way: fields.Flag = False
    """Whether links run, and fail, both ways."""
    keep: Keep = "all"
    """With `core`, only the largest strongly connected component is kept."""


class StormSection(Section):
    """A cell of rain that fades the microwave hops under it."""

    radius: fields.Lengths
    """Such as 15km. For random storms, also a range: [10km, 30km]."""
    rate: fields.RainRates
    """In mm/h. For random storms, also a range."""
    track: fields.Track = ()
    """The [lat, lon] points that its centre passes."""
    speed: fields.GroundSpeed | None = None
    """In km/h."""


class FailureSection(Section):
    """One source of failures: what it hits, and when."""

    name: fields.Text | None = None
    """Shown in results. A named source keeps its random stream when its other keys change."""
    stream: fields.Text | None = None
    """Names its random stream instead. A study sets it, so that its cases share their draws."""
    node: fields.Ids | None = None
    """One id, or a list."""
    where: fields.Where | None = None
    """All nodes with these attributes; {} is every node."""
    link: fields.Links | None = None
    """[from, to] for every link between the two, the id of one link, or {from, to, nth}."""
    links_where: fields.Where | None = None
    """All links with these attributes; {} is every link."""
    storm: StormSection | None = None
    top: fields.Count | None = None
    """How many of the highest-ranked nodes fail."""
    by: Ranking = "closeness"
    """The ranking for `top`."""
    every: fields.PositiveDuration | None = None
    """With `top`: strike one node at a time, this far apart, ranking afresh each time."""
    effect: Effect = "down"
    """What happens to a node."""
    affiliates: fields.Text | None = None
    """With `top`: an attribute. Nodes that share its value are ranked, and fail, as one."""
    cut: fields.Share | None = None
    """With cut_balance or cut_credit: the share that goes."""
    delay: fields.PositiveDuration | None = None
    """With the effect delay: how long each payment is held back."""
    reaction: fields.Duration | None = None
    """After this long, others stop paying the stricken nodes until they recover."""
    at: fields.Moment | None = None
    """A clock time, a date and time, or an offset from the start."""
    lasts: fields.PositiveDuration | None = Field(None, alias="for")
    """How long the failure lasts. Without it, to the end."""
    mtbf: fields.PositiveDuration | None = None
    """The mean time that each element stays up."""
    mttr: fields.PositiveDuration | None = None
    """The mean time that each element stays down."""


class RuleSection(Section):
    """The links from nodes with some attributes to nodes with others."""

    tails: fields.Where = Field((), alias="from")
    """Without it, from any node."""
    heads: fields.Where = Field((), alias="to")
    """Without it, to any node."""


class CostSection(Section):
    """The cost of a new link that has none of its own."""

    fixed: fields.Cost | None = None
    per_km: fields.Cost | None = None
    """Of the geodesic between its nodes, which need lat and lon."""


class RepairSection(Section):
    """What is done about a split network."""

    mode: RepairMode = "propose"
    """With `apply`, proposed links are built after the lead time."""
    lead_time: fields.Duration = 0
    """How long it takes to build a proposal."""
    objective: Objective = "fewest"
    """What the repair minimises. Under `fewest`, ties go to the cheaper."""
    two_way: fields.Flag = False
    """Whether a new link runs both ways, and counts once."""
    candidates: Annotated[
        Any, rows(PAIR | {"maxItems": 3}, ["from", "to"], {"required": ["within"]})
    ] = None
    """The links that may be built, as a list, a file or {within: 70km}. By default, any pair."""
    medium: fields.Text = MICROWAVE
    """Of new links, whose speed gives their latency."""
    allow: tuple[RuleSection, ...] = ()
    """If given, a new link must match one of these."""
    forbid: tuple[RuleSection, ...] = ()
    """A new link may match none of these."""
    cost: CostSection = CostSection()
    work_limit: fields.Whole = 100
    """How much to search for each repair, in units that no machine changes."""
    time_limit: fields.PositiveDuration | None = None
    """Stop each search after this long. Results can then differ between runs."""
    critical: fields.Whole = 0
    """List, at each step, this many of the worst single points of failure of each kind."""
    harden: Against | None = None
    """Propose, at each step, further links that survive one more failure of this kind."""
    budget: fields.Cost | None = None
    """For `harden`: a cost or, where links have none, a count."""


class MetricsSection(Section):
    """How the network is measured."""

    distance: Distance = "hops"
    """With `latency`, every link needs one."""
    top: fields.Whole = 5
    """How many of the most central nodes each step lists."""
    method: Method = "exact"
    """With `sampled`, distances are estimated from some of the nodes."""
    error: fields.Probability = MetricSettings.error
    """With `sampled`: how far off any share of pairs may be. It sets the sample's size."""
    confidence: fields.Probability = MetricSettings.confidence
    """With `sampled`: of that error, and of each interval."""


class GeographySection(Section):
    """How lengths become latencies."""

    earth: Earth = "wgs84"
    speeds: dict[str, fields.SignalSpeed] = Field(default_factory=dict)
    """Of each medium, in km per ms. By default, microwave 299.7 and fibre 204.2."""
    route_factor: fields.Factor = 1
    """How much longer than the geodesic a fibre is."""
    fade_margin: fields.Decibels = USUAL_FADE_MARGIN
    """Of a link that states none."""


class RouteSection(Section):
    """A pair of nodes whose best path is followed."""

    name: fields.Text | None = None
    source: fields.Text = Field(alias="from")
    target: fields.Text = Field(alias="to")
    budget: fields.Latency | None = None
    """The most latency that will do, such as 4.15ms."""


class RangeSection(Section):
    """Any two nodes this close may be linked."""

    within: fields.Length


class GridlockSection(Section):
    """Multilateral netting of the queues. It always runs at the close as well."""

    every: fields.PositiveDuration | None = None


class PaymentRecipe(Section):
    """Synthetic payments among the nodes of the core."""

    count: fields.Count
    """How many a day."""
    median: fields.Text = "100000"
    """Of the amounts, which are lognormal."""
    spread: fields.Number = 1.5
    """The standard deviation of their logarithms."""
    profile: tuple[fields.Number, ...] = ()
    """Weights for equal parts of the day."""
    seed: fields.Whole | None = None
    """By default, the scenario's."""


class SettlementSection(Section):
    """Payments that settle over the live network."""

    payments: Annotated[Any, rows({"type": "array"}, [])] = None
    """A list or a file, with time, sender, receiver and amount."""
    generate: PaymentRecipe | None = None
    """Instead of payments."""
    liquidity: fields.Share | None = None
    """Set each balance this far from its lower bound towards its upper bound."""
    currency: fields.Text | None = None
    decimals: fields.Whole = 2
    system: fields.Text | None = None
    """The node that keeps the ledger."""
    queue: Queue = "fifo"
    """With `bypass`, a payment that is covered passes one that is not."""
    priority: PriorityOrder = "ascending"
    """With `ascending`, priority 1 goes before priority 2."""
    offsetting: fields.Flag = False
    """Whether a blocked payment is offset against one that is queued the other way."""
    gridlock: GridlockSection | None = None
    open: fields.TimeOfDay | None = None
    """Each day's opening. By default, the clock's start."""
    close: fields.TimeOfDay | None = None
    """Each day's close. Without it, the whole clock is one day."""
    late_close: fields.TimeOfDay | None = None
    """The close on a day on which the system was halted."""
    unsettled: Leftovers = "carry"
    """What happens at a close to payments that have not settled."""


class LimitSection(Section):
    """A bound on one measure. A run that breaches it exits with status 1."""

    preset: fields.Text | None = None
    """A ready-made limit from `netmend limits`. Other keys here replace its own."""
    name: fields.Text | None = None
    measure: fields.Text | None = None
    """A key of the summary, or a measure, which is tested at its worst step."""
    route: fields.Text | None = None
    """For a figure of a route, where there are several."""
    max: fields.Text | None = None
    min: fields.Text | None = None


class Header(Section):
    version: Annotated[Literal["1"], WithJsonSchema({"enum": [1, "1"]})] = "1"
    """The version of this format."""
    name: fields.Text | None = None
    """Names the results and their folder. By default, the file's name."""
    description: fields.Text | None = None
    synthetic: fields.Flag = False
    """Marks the results as coming from made-up data."""
    seed: fields.Whole = 0


class ScenarioFile(Header):
    """A network, its failures, and the limits that it should keep."""

    model_config = ConfigDict(title="netmend scenario")

    clock: ClockSection = ClockSection()
    network: NetworkSection = NetworkSection()
    failures: tuple[FailureSection, ...] = ()
    repair: RepairSection = RepairSection()
    metrics: MetricsSection = MetricsSection()
    geography: GeographySection = GeographySection()
    routes: tuple[RouteSection, ...] = ()
    settlement: SettlementSection | None = None
    limits: tuple[LimitSection, ...] = ()
    study: StudySection | None = None
    files: dict[str, fields.Text] = Field(default_factory=dict)
    """Where a table is kept, if not at the path that names it: {links.csv: inputs/links.csv}."""


def json_schema() -> dict[str, Any]:
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    either = {"anyOf": [{"required": ["network"]}, {"required": ["settlement"]}]}
    return dialect | ScenarioFile.model_json_schema() | either
