"""The memory as a step of a chain, in front of your own prompt. Set OPENAI_API_KEY."""

from langchain_core.output_parsers import StrOutputParser
from langchain_core.prompts import ChatPromptTemplate
from langchain_openai import ChatOpenAI

from nrr_phi_chain import PhiMemory, PhiStep

prompt = ChatPromptTemplate([("system", "You help people plan."), ("user", "{input}\n{note}")])
answer = prompt | ChatOpenAI(model="gpt-6-luna") | StrOutputParser()
chain = PhiStep(PhiMemory()).assign(answer=answer)

result = chain.invoke(
    {"input": "I want a quiet holiday, but I get bored easily."},
    {"configurable": {"thread_id": "u1"}},
)
print(result["note"])
print(result["answer"])
