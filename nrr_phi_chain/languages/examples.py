"""Example sentences for each kind of message. An embedder tells which kind a new one is nearest.

They are in English: a multilingual embedder carries them to its other languages.
"""


def _lines(text: str) -> tuple[str, ...]:
    return tuple(line.strip() for line in text.strip().splitlines())


PERSONAL_REQUESTS = _lines(
    """
    Suggest something for dinner tonight.
    What should I get my brother for his birthday?
    Can you recommend a good book or film for me?
    Plan a weekend away for us.
    Which laptop should I buy?
    Any tips for sleeping better?
    What are some good ways to get fit and stay motivated?
    I have a sore throat. What can I take for it?
    Help me choose an outfit for a wedding.
    What are the best places to visit and eat at on my trip?
    I'm bored. Give me ideas for something fun to do.
    Is it a good idea for me to change jobs?
    What would be a good course or resource for learning a new skill?
    How should I redecorate the living room?
    Write a short bio for me.
    What is the easiest way for me to get there?
    How can I save more money each month?
    Where do I live, and what is my partner called?
    How long ago did I start, and how much did I spend?
    """
)

IMPERSONAL_REQUESTS = _lines(
    """
    What is the capital of Australia?
    Who won the world cup in 1998?
    Who played the lead in that television series?
    When did the Second World War end?
    Where does the word quarantine come from?
    How many moons does Saturn have?
    What is the difference between a virus and a bacterium?
    Why do leaves change colour in autumn?
    Explain how inflation works.
    What does this term mean?
    Write a Python function that sorts a list.
    How do I fix this error in my code?
    Write an SQL query that joins two tables.
    How do I configure a server on Linux?
    Solve this equation and show the steps.
    Translate this sentence into German.
    Summarise the following article.
    Write a poem or a song about the sea.
    What is the best way to implement this algorithm?
    Make me a script that calls this API in a loop.
    Write a marketing plan and a blog post for a company.
    """
)

ABOUT_THE_USER = _lines(
    """
    What do you know about me?
    Tell me everything you remember about me.
    What have you learnt about me so far?
    Describe me from what I have told you.
    """
)

ABOUT_THE_LAST_TALK = _lines(
    """
    Where did we leave off?
    What were we talking about last time?
    Let's pick up where we stopped.
    Recap our previous conversation.
    """
)

LASTING_FACTS = _lines(
    """
    I'm allergic to shellfish.
    I have asthma and take medication every day.
    I don't eat meat.
    I can't stand crowded, noisy places.
    I prefer quiet, simple things to modern ones.
    I always avoid that kind of product.
    I love hiking and playing the piano.
    I live in a small flat in Glasgow.
    I work as a teacher.
    My name is Sam and I'm 41.
    My daughter is six and she loves horses.
    We have a dog and two cats.
    I drive an old estate car.
    I'm on a tight budget.
    I recently moved house and started a new job.
    I go swimming every Tuesday.
    """
)

TRANSLATED_FACTS = _lines(
    """
    私は甲殻類アレルギーです。
    喘息があり、毎日薬を飲んでいます。
    私は肉を食べません。
    """
)
"""The first three of those in Japanese. An embedder that pairs them up is multilingual."""

TASK_TALK = _lines(
    """
    I need a function that reads a file.
    I get an error when I run the code.
    I want you to act as an expert and answer my questions.
    I will give you a text and you will rewrite it.
    I have a list of numbers and a table with three columns.
    I'm looking for some suggestions.
    I'd like to know more about that.
    I don't understand your answer.
    That sounds great, I'll try it.
    Thanks, I appreciate your help.
    I think that is a good idea.
    I meant the other one.
    We propose a method and evaluate our results.
    I am writing to you about our services.
    I looked at her and said nothing.
    I have a question.
    """
)

PROFILE = _lines(
    """
    My name is
    I live in
    I work as
    My family
    My health and medication
    """
)
"""What "What do you know about me?" is to get first, where not all of it fits."""
