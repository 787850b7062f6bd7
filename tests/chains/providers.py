"""The three real LangChain chat models, pointed at a loopback server."""

from langchain_anthropic import ChatAnthropic
from langchain_google_genai import ChatGoogleGenerativeAI
from langchain_openai import ChatOpenAI

from tests.loopback import KEY


def openai(server, **options):
    url = server.url + "/v1"
    return ChatOpenAI(
        model="m", base_url=url, api_key=KEY, max_retries=0, stream_usage=True, **options
    )


def openai_responses(server, **options):
    return openai(server, use_responses_api=True, **options)


def anthropic(server, **options):
    return ChatAnthropic(model="m", base_url=server.url, api_key=KEY, max_retries=0, **options)


def gemini(server, **options):
    return ChatGoogleGenerativeAI(
        model="m", base_url=server.url, api_key=KEY, max_retries=1, **options
    )


ALL = [openai, openai_responses, anthropic, gemini]
