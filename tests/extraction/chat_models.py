"""The real LangChain chat models, aimed at a loopback server."""

from langchain_anthropic import ChatAnthropic
from langchain_google_genai import ChatGoogleGenerativeAI
from langchain_openai import ChatOpenAI

from tests.loopback import KEY

CHAT_MODELS = {
    "ChatOpenAI": lambda url: ChatOpenAI(
        model="m", base_url=f"{url}/v1", api_key=KEY, use_responses_api=False, stream_usage=True
    ),
    "ChatOpenAI-responses": lambda url: ChatOpenAI(
        model="m", base_url=f"{url}/v1", api_key=KEY, use_responses_api=True
    ),
    "ChatAnthropic": lambda url: ChatAnthropic(model="m", base_url=url, api_key=KEY),
    "ChatGoogleGenerativeAI": lambda url: ChatGoogleGenerativeAI(
        model="m", base_url=url, api_key=KEY
    ),
}
