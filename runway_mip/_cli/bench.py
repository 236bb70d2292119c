"""`runway-mip bench`: compares methods on many instances."""

import argparse
import re
from collections.abc import Sequence
from functools import partial
from typing import Any

from runway_mip._cli.lists import counts
from runway_mip._cli.options import add_reading_options, add_rule_options, load_instance
from runway_mip._cli.report import add_report_options, check_report_options, refuse_mixed, report
from runway_mip._cli.running import add_harness_options, harness_from, method_labels, perform
from runway_mip._cli.solving import add_policy_options, refuse_given
from runway_mip._problem.errors import InputError, shown
from runway_mip._studies.experiments.bench import DEFAULT_METHODS, DEFAULT_SUITE


def add_parser(subparsers: Any) -> None:
    """Add the command and its options."""
    summary = "compare methods, ours or yours, on many instances"
    parser = subparsers.add_parser(
        "bench", help=summary, description=summary, usage="%(prog)s [PATH ...] [options]"
    )
    parser.add_argument(
        "paths",
        nargs="*",
        default=[DEFAULT_SUITE],
        metavar="PATH",
        help=f"files, folders, bundled instances or suites (default: the suite {DEFAULT_SUITE})",
    )
    parser.add_argument(
        "--methods",
        type=method_labels,
        metavar="M,...",
        help="methods of solve, as in tabu or tabu[tenure=20]; module:function; programs; or "
        f"folders of schedules (default: {','.join(DEFAULT_METHODS)} and the programs)",
    )
    parser.add_argument(
        "--program",
        action="append",
        default=[],
        metavar="NAME=COMMAND",
        help="a method in any language, as in mine='./mine {orlib} {output}'; the command may also "
        "have {instance}, {runways}, {seed} and {time_limit}; may be repeated",
    )
    parser.add_argument(
        "--runways",
        type=counts,
        dest="runway_counts",
        metavar="N,...",
        help="as in 1,2 or 1-4 (default: its own)",
    )
    parser.add_argument("--seeds", type=counts, default="0", metavar="N,...", help="(default: 0)")
    add_harness_options(parser, time_limit=60, jobs=1, output="results.csv")
    group = parser.add_argument_group("re-planning")
    group.add_argument(
        "--replay",
        action="store_true",
        help="replay each instance; the time limit is for each step",
    )
    add_policy_options(group, has_notice=True)
    add_report_options(parser)
    add_rule_options(parser)
    add_reading_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Run what is missing, and report on all that the command names."""
    from runway_mip._studies.harness.cases import find_cases
    from runway_mip._studies.harness.run import Case

    if not args.replay:
        refuse_given(args, ("freeze", "notice", "displacement"), "needs --replay")
    harness, programs = harness_from(args), _programs(args.program)

    def find(runways: int | None, counts: Sequence[int] | None) -> list[Case]:
        load = partial(load_instance, args=args, runways=runways)
        return find_cases(args.paths, load, counts, harness.limits.replay)

    if args.close and args.runway_counts:
        # A closure makes a layout of the runways, so their number must be settled before it.
        found = [case for count in args.runway_counts for case in find(count, None)]
        cases = list({(case.name, case.content_hash): case for case in found}.values())
    else:
        cases = find(None, args.runway_counts)
    objectives = (case.content.objective for case in cases if not isinstance(case.content, str))
    refuse_mixed(objectives, "give them all one with --objective, or bench them apart")
    inputs = [case.source for case in cases if not isinstance(case.content, str)]
    check_report_options(args, [*inputs, *args.paths, args.separation or "", harness.output or ""])
    runs = harness.plan(cases, args.methods or [*DEFAULT_METHODS, *programs], args.seeds, programs)
    return perform(runs, args, lambda records, stored: report(records, stored, args))


def _programs(options: Sequence[str]) -> dict[str, str]:
    programs = {}
    for option in options:
        # A name may hold its parameters in brackets, as ours do: sa[t=5]=./sa -t 5 ...
        match = re.fullmatch(r"((?:[^=\[]|\[[^]]*\])+)=(.*)", option, re.DOTALL)
        if not match:
            raise InputError(f"--program takes NAME=COMMAND, not {shown(option)}")
        if (name := match[1].strip()) in programs:
            raise InputError(f"--program gives {shown(name)} twice")
        programs[name] = match[2]
    return programs
