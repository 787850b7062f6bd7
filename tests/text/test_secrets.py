"""The values here are made up, and are put together at run time so that no scanner takes them."""

import pytest

from nrr_phi_chain.text.secrets import MASK, masked

STRIPE = "sk_" + "live_" + "4eC39HqLyjWDarjtT1zdp7dc"


@pytest.mark.parametrize(
    ("template", "secret"),
    [
        ("Our Stripe key is {}, by the way.", STRIPE),
        ("use {} for the call", "sk-" + "proj-abc123def456ghi789"),
        ("{}", "ghp" + "_16C7e42F292c6912E7710c838347Ae178B4a"),
        ("aws: {}", "AKIA" + "IOSFODNN7EXAMPLE"),
        ("Authorization: Bearer {}", "eyJ" + "hbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.c2lnbmF0dXJl"),
        ("here it is {} thanks", "wJalrXUtnFEMI7K7MDENGbPxRfiCY9zEXAMPLEKEY"),
        ("API_KEY={}", "9f86d081884c7d659a2feaa0c55ad015"),
        ('{{"access_token": "{}"}}', "a1b2c3d4e5f6"),
        ("The token for the staging server is {}.", "0a1b2c3d4e"),
        ("postgresql://ann:{}@db.example/app", "s3cr@t"),
        ("{}", "-----BEGIN RSA PRIVATE KEY-----\nMIIB\nabc\n-----END RSA PRIVATE KEY-----"),
        ("Our wifi password is {}.", "tulip42"),
        ("The password for the guest wifi is {}, and it is slow.", "correct horse battery"),
        ("my password's {}", "sunflower"),
        ("Password:\n{}", "hunter2"),
        ("I changed my password to {} today", "Tr0ub4dor&3"),
        ("login ann pw {}", "hunter2"),
        ("{} is my gmail password", "hunter2"),
        ("My PIN is {}.", "4921"),
        ("I forgot the wifi password. I think it's {} but who knows.", "Tulip4492"),
        ("is {} a good password", "Tulip4492!"),
        ("my netflix login is ann1984@example.com / {}", "Tulip4492"),
        ("PGPASSWORD={}", "marmalade"),
        ("password: {}", "twisted"),
        ("mysql -u root -p{} fails", "Tulip4492"),
        ("curl -u ann:{} fails", "marmalade"),
        ("exp 12/28 cvv {}", "737"),
        ("DB_PASSWORD={}", "swordfish"),
        ("Wi-Fiのパスワードは{}です。", "sakura2024"),
        ("mi contraseña es {}", "mariposa"),
        ("My card is {}, expiring soon.", "4242 4242 4242 4242"),
        ("card {}", "4111111111111111"),
        ("amex {}", "3782-822463-10005"),
    ],
)
def test_a_secret_is_masked_and_the_rest_stays(template, secret):
    assert masked(template.format(secret)) == template.format(MASK)


@pytest.mark.parametrize(
    "text",
    [
        "What makes a password strong?",
        "I forgot my password again.",
        "My password manager is Bitwarden.",
        "The key is patience.",
        "My password was stolen, and my pin is blocked.",
        "The password is too weak.",
        "Hash each password with argon2id and not sha256.",
        "Why does test_case_12 not pass?",
        "My car key is lost, and the secret is out.",
        "My user ID is 550e8400-e29b-41d4-a716-446655440000.",
        "The commit is 9f86d081884c7d659a2feaa0c55ad015a3bf4f1b.",
        "Call AbstractSingletonProxyFactoryBean from src/main/java/App.java",
        "My phone is +44 20 7946 0958 and the order is 1234567890123456.",
        "See https://example.com:8080/a@b",
        "I pin my hair up, and scikit-learn is task-oriented.",
    ],
)
def test_what_is_no_secret(text):
    assert masked(text) == text


def test_a_slice_is_masked_by_what_lies_outside_it():
    text = "Password:\nhunter2"
    assert (masked(text, 10), masked(text, 12), masked(text, 0, 13)) == (
        MASK,
        MASK,
        f"Password:\n{MASK}",
    )
