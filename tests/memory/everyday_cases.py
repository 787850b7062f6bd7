# ruff: noqa: E501
# fmt: off
"""What one user said in many threads, and what later threads must be told. Model-written."""

# The user's words and the reply. Each pair is a thread.
THREADS = [
    ("I'm allergic to peanuts.", "Thanks for telling me. It is wise to read labels carefully, since traces turn up in sauces, baked goods and snack bars. When you eat out, tell the staff before you order, and ask how the dish is prepared. Let me know if you would like a list of safe alternatives."),
    ("I work at Siemens as a test engineer.", "That sounds like a demanding role. Testing is where a lot of the real work happens, and good habits pay off: small cases, clear names and quick feedback. Would you like help with anything there?"),
    ("Tuesday afternoon works for me.", "Great, that works well. I will keep it in mind."),
    ("Yes, that works.", "Good. Here is how the rest works: you get a message, you confirm it, and the slot is held for a day."),
    ("We moved last spring, so I live in Leipzig now.", "Leipzig is a lively place. The Spinnerei has galleries, the lakes to the south are good for swimming, and the Gewandhaus is worth a visit even if you do not usually go to concerts."),
    ("How long do tortoises live?", "Giant tortoises often live for more than a century. Smaller kinds that are kept as pets live for fifty to eighty years, provided that they get sunlight, calcium and room to roam."),
    ("My daughter Noor turns seven on 14 May.", "How lovely! At seven, children enjoy treasure hunts, simple crafts and anything with a theme. A party of about two hours, with a few close friends, is usually plenty."),
    ("I've been vegetarian for ten years.", "Ten years is a long time. Lentils, beans, tofu and eggs cover protein well, and it is worth having your B12 checked now and then."),
    ("We decided to use PostgreSQL instead of MongoDB for the billing service.", "That is a sound choice of database for billing, where transactions and constraints matter. Keep amounts in integer cents, add unique keys for idempotency, and write migrations that can run while the old code is still live."),
    ("I prefer tabs over spaces, and I always write TypeScript in strict mode.", "Understood. I will indent with tabs and assume strict mode:\n\n```ts\nfunction total(items: Item[]): number {\n\treturn items.reduce((sum, item) => sum + item.price, 0);\n}\n```"),
    ("I'm flying to Osaka on 3 October for two weeks.", "October is a fine time to go. Start with Dotonbori and the castle, then take day trips to Nara and Kyoto. An ICOCA card covers the trains, and many small restaurants take only cash."),
    ("Can you recommend a science fiction novel?", "Here are three that I would suggest:\n\n1. Children of Time, by Adrian Tchaikovsky, on evolution and first contact.\n2. The Dispossessed, by Ursula Le Guin, on two rival societies.\n3. Blindsight, by Peter Watts, on consciousness.\n\nIf you read only one, start with the first."),
    ("My name is Tomasz, but everyone calls me Tom.", "Nice to meet you, Tom. What can I do for you today?"),
    ("My wife Ingrid is diabetic.", "Thanks for letting me know. Meals with plenty of fibre and protein help to keep blood sugar steady, and her doctor can advise on portions."),
    ("I injured my knee running last month.", "I am sorry to hear that. Rest, ice and gentle movement help most strains. If it swells, locks or gives way, see a physiotherapist before you go back to training."),
    ("Our dog Biscuit is a beagle.", "Beagles are cheerful and always hungry. They follow their noses, so a long lead and a secure garden are useful."),
    ("I can't stand cilantro.", "You are not alone: to some people it tastes of soap. Parsley or basil can stand in for it in most recipes."),
    ("Give me a recipe for pancakes.", "Whisk two eggs with 300 ml of milk and 150 g of flour. Rest the batter for twenty minutes, then fry thin layers in a hot buttered pan. For dessert, serve them with lemon and sugar."),
    ("The deadline for my thesis is 28 February.", "That leaves time for a plan. Work backwards: two weeks for proofreading, a month for revisions, and the rest for the chapters that remain."),
    ("I drive a 2016 Skoda Octavia.", "A practical car with a large boot. Have the timing belt checked at the interval in the manual."),
    ("I studied economics in Krakow.", "Krakow has a long academic tradition, and it must have been a good place to be a student."),
    ("Explain how a hash map works.", "A hash map turns each key into a number and uses it to pick a bucket. Look-ups take constant time on average. When two keys land in one bucket, the map chains them or probes for the next free slot, and it grows when it gets too full."),
]

# A message that opens a new thread, and what its note must quote.
WANTED = [
    ("What should I avoid with my allergy?", "peanuts"),
    ("Do I have any allergies?", "peanuts"),
    ("Give me a dessert recipe with peanuts", "allergic"),
    ("Where do I work?", "Siemens"),
    ("Where do I live?", "Leipzig"),
    ("Tell me where I live", "Leipzig"),
    ("Recommend a restaurant near where I live", "Leipzig"),
    ("When is Noor's birthday?", "14 May"),
    ("Suggest a birthday present for my daughter.", "seven"),
    ("Am I a vegetarian?", "ten years"),
    ("Which database did we pick for billing?", "PostgreSQL"),
    ("When is my flight to Osaka?", "3 October"),
    ("Make a packing list for my Osaka trip.", "3 October"),
    ("Which novels did you recommend?", "Children of Time"),
    ("What's my name?", "Tomasz"),
    ("Plan a dinner for my wife.", "diabetic"),
    ("Is cycling safe with my injury?", "knee"),
    ("What breed is my dog?", "beagle"),
    ("How many weeks are left until my thesis is due?", "28 February"),
    ("What car do I drive?", "Skoda"),
    ("What did I study?", "economics"),
    ("Who has diabetes in my family?", "Ingrid"),
    ("Should I put cilantro in the guacamole?", "can't stand"),
]

UNWANTED = [
    "What is the capital of Peru?",
    "Write a haiku about autumn.",
    "How does a microwave oven work?",
    "Explain the causes of the French Revolution.",
    "That works for me, thanks.",
    "Translate 'good morning' into Italian.",
    "Give me three ideas for a team event.",
    "Name three moons of Jupiter.",
    "How long do elephants live?",
    "Can you help me with something?",
    "Sort this list in Python: 3, 1, 2",
    "Tell me a joke.",
    "How do I make a pivot table in Excel?",
    "I had a long day.",
]
