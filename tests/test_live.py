"""Checks against the real providers: `pytest -m live`, with the keys that you have.

Each provider gets three small requests. NRR_PHI_LIVE_OPENAI and its like name another model.
"""

import os

import pytest

from nrr_phi_chain import psi_llm
from nrr_phi_chain.core.errors import SetupError
from nrr_phi_chain.extraction.types import Request

pytestmark = pytest.mark.live

PROVIDERS = {
    "openai": ("gpt-6-luna", ["OPENAI_API_KEY"]),
    "anthropic": ("claude-haiku-5-5", ["ANTHROPIC_API_KEY"]),
    "gemini": ("gemini-3.5-flash-lite", ["GOOGLE_API_KEY", "GEMINI_API_KEY"]),
}


@pytest.fixture(params=PROVIDERS)
def provider(request):
    variables = PROVIDERS[request.param][1]
    if not any(map(os.environ.get, variables)):
        pytest.skip(f"{' or '.join(variables)} is not set")
    return request.param


@pytest.fixture
def extractor(provider):
    name = os.environ.get(f"NRR_PHI_LIVE_{provider.upper()}", PROVIDERS[provider][0])
    return psi_llm(f"{provider}:{name}", timeout=60)


def test_an_ambiguous_sentence_has_several_readings(extractor):
    extraction = extractor.extract(Request("There is a bat in the shed."))
    assert len(extraction.readings) >= 2, extraction.reply
    assert extraction.input_tokens > 0
    assert extraction.output_tokens > 0


async def test_a_clarification_supports_the_reading_that_it_names(extractor):
    request = Request(
        "I mean the animal. It was hanging from the roof.",
        recent=("user: There is a bat in the shed.",),
        open_readings=(
            ("t1.1", "A baseball bat is in the shed."),
            ("t1.2", "A live bat is there."),
        ),
    )
    extraction = await extractor.aextract(request)
    assert extraction.supported == ("t1.2",), extraction.reply


def test_an_unknown_model_is_a_fault_of_setup(provider):
    with pytest.raises(SetupError) as caught:
        psi_llm(f"{provider}:no-such-model").extract(Request("Hello."))
    assert caught.value.cause == "model"
