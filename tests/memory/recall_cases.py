# ruff: noqa: E501
# fmt: off
"""Earlier exchanges, a later message, and the words that its note must hold. Model-written."""

# The user's words, the reply, the later message, and what must be quoted.
RECALLED = [
    ("I have a peanut allergy.", "Noted.", "Which snacks should I avoid with my allergy?", "peanut"),
    ("My dog is called Rex.", "How sweet!", "What's my dog's name?", "Rex"),
    ("I live in Berlin now.", "Enjoy the city!", "Where do I live?", "Berlin"),
    ("Any good restaurant near me?", "Try Sino on Santana Row.", "Which restaurant did you suggest?", "Sino"),
    ("Recommend a novel for the flight.", "Piranesi, by Susanna Clarke.", "Which novel did you recommend?", "Piranesi"),
    ("Book a table for 4 at 7pm.", "Done.", "What time is my table?", "7pm"),
    ("My sister Ana is a nurse in Porto.", "A demanding calling.", "What does my sister do for a living?", "nurse"),
    ("I drive a 2014 Corolla.", "A reliable choice.", "Which oil does my Corolla take?", "2014"),
    ("My passport expires in March 2027.", "Noted.", "When does my passport expire?", "March"),
    ("I work at Siemens as a tester.", "Got it.", "Where do I work?", "Siemens"),
    ("My name is Priya.", "Pleased to meet you.", "What is my name?", "Priya"),
    ("Our wifi password is tulip42.", "Noted.", "Remind me of the wifi password.", "is [secret]"),
    ("I take 50 mg of sertraline each morning.", "Understood.", "Can I drink wine with sertraline?", "50 mg"),
    ("My daughter turns six on 9 June.", "How exciting!", "When is my daughter's birthday?", "9 June"),
    ("We run PostgreSQL 14 on Debian.", "Understood.", "Which PostgreSQL version are we on?", "14"),
    ("My budget for the kitchen is 8,000 euros.", "Noted.", "what was my kitchen budget again", "8,000"),
    ("How long should I boil quinoa?", "About fifteen minutes.", "How long did you say for quinoa?", "fifteen"),
    ("I might move to Lisbon, but I am not sure.", "Take your time.", "Was I planning to move to Lisbon?", "not sure"),
    ("The landlord wants to raise the rent by 200.", "That is steep.", "The landlord wrote again about the rent.", "200"),
    ("My favourite colour is teal.", "Lovely.", "What's my favorite color?", "teal"),
    ("I am training for the Boston marathon.", "Impressive!", "Tell me which marathon I am training for.", "Boston"),
    ("My cat Miso hates the vet.", "Poor thing.", "Long day, the train broke down twice and it poured. Anyway, what is my cat called?", "Miso"),
    ("I don't eat pork.", "Understood.", "Do I eat pork?", "don't"),
    ("My dentist appointment is on Thursday at 3.", "Noted.", "When am I seeing the dentist?", "Thursday"),
    ("私の犬の名前はポチです。", "かわいいですね。", "犬の名前は何でしたか？", "ポチ"),
    ("今はベルリンに住んでいます。", "いいですね。", "私はどこに住んでいますか？", "ベルリン"),
    ("ピーナッツのアレルギーがあります。", "承知しました。", "私のアレルギーで避けるべきお菓子は？", "ピーナッツ"),
    ("近くにいいレストランはありますか？", "銀座の「すし善」がいいですよ。", "どのレストランを勧めてくれましたか？", "すし善"),
    ("7時に4人で予約してください。", "かしこまりました。", "予約は何時でしたか？", "7時"),
    ("娘の誕生日は6月9日です。", "楽しみですね。", "娘の誕生日はいつですか？", "6月9日"),
]

# The user's words, the reply, and a later message that needs neither.
UNRELATED = [
    ("My dog is called Rex.", "How sweet!", "Write a haiku on autumn"),
    ("My dog is called Rex.", "How sweet!", "What is the capital of Peru called?"),
    ("I live in Berlin now.", "Enjoy the city!", "How long do giant tortoises live in captivity?"),
    ("I live in Berlin now.", "Enjoy the city!", "Thanks, that's all."),
    ("Book a table for 4 at 7pm.", "Done.", "Convert this CSV file into a Markdown table with headers."),
    ("I work at Siemens as a tester.", "Got it.", "How does a jet engine work?"),
    ("I had a good day.", "Glad to hear it!", "Sounds good."),
    ("My name is Priya.", "Pleased to meet you.", "Name three moons of Jupiter."),
    ("I need help with my taxes.", "Of course.", "Can you help me?"),
    ("My sister Ana is a nurse in Porto.", "A demanding calling.", "Yes"),
    ("私の犬の名前はポチです。", "かわいいですね。", "秋の俳句を書いてください。"),
    ("今はベルリンに住んでいます。", "いいですね。", "ありがとうございます。"),
]
