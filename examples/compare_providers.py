"""Compare how three providers read the same ambiguous sentences.

    python examples/compare_providers.py [FILE] [--model PROVIDER:NAME ...]

Set OPENAI_API_KEY, ANTHROPIC_API_KEY and GOOGLE_API_KEY. A provider with no key is reported as
failed, and the others still run. Without a file, 20 built-in sentences make 20 calls a model.
"""

import argparse
import sys

from nrr_phi_chain import PhiError
from nrr_phi_chain.evaluation import compare
from nrr_phi_chain.reports import print_report, save_report

MODELS = ["openai:gpt-6-luna", "anthropic:claude-haiku-5-5", "gemini:gemini-3.5-flash-lite"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", nargs="?", help="text, CSV, TSV, xlsx, JSON or JSON Lines")
    parser.add_argument("--model", action="append", help="repeatable; by default, three small ones")
    args = parser.parse_args()

    # Replies go to the run file as they come, so running this again pays for nothing twice.
    result = compare(args.file, models=args.model or MODELS, run="comparison.jsonl")
    print_report(result, readings=False)
    save_report(result, "comparison.html")
    print("\nEach sentence's readings are side by side in comparison.html.")

    if not any(result.summary(model).answered for model in result.models):
        sys.exit("No model answered. The table of failures says why.")


if __name__ == "__main__":
    try:
        main()
    except PhiError as error:
        sys.exit(str(error))
