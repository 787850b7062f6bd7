import io
import json
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nrr_phi_chain import PhiError
from nrr_phi_chain.files.chat_logs import read_chat_logs
from tests.files.chats import DATED, DATES, FORMS, PLAIN, SAID, chatgpt, claude, lines


def said(log):
    return [(message.role, message.text) for message in log.messages]


@pytest.fixture
def logs(saved):
    return lambda value: read_chat_logs(saved("chat.json", json.dumps(value)))


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_conversation(saved, form, caplog):
    (log,) = read_chat_logs(saved("chat.json", FORMS[form]))
    assert (said(log), caplog.messages) == (SAID, [])


@pytest.mark.parametrize("form", FORMS)
def test_as_sentences_each_form_gives_the_users_lines(read, form, caplog):
    assert [s.text for s in read("chat.json", FORMS[form])] == [SAID[0][1], SAID[2][1]]
    assert "is a chat log" in caplog.text


@pytest.mark.parametrize("export", [chatgpt(), claude()])
def test_an_export_keeps_its_id_title_and_dates(logs, export):
    (log,) = logs([export])
    assert (log.id, log.title, [m.at for m in log.messages]) == ("c1", "Quitting", DATES)


def test_with_no_current_node_the_latest_branch_counts(logs):
    (log,) = logs([chatgpt() | {"current_node": None}])
    assert said(log) == [*SAID[:2], ("user", "Never mind.")]


@pytest.mark.parametrize(
    "date",
    [1709283600, 1709283600000, "1709283600.0", "2024-03-01 09:00", "2024-03-01T18:00+09:00"],
)
def test_dates_and_a_message_without_one(logs, date):
    (log,) = logs([PLAIN[0] | {"created_at": date}, PLAIN[1]])
    assert [message.at for message in log.messages] == [DATES[0]] * 2


def test_ids_come_from_the_lines_the_keys_or_the_files_name(logs, saved):
    interleaved = [m | {"session_id": id_} for m in PLAIN for id_ in (7, "b")]
    found = read_chat_logs(saved("a.jsonl", lines(interleaved)))
    assert [(log.id, said(log)) for log in found] == [("7", SAID), ("b", SAID)]
    assert [log.id for log in logs({"ann": PLAIN, "bob": PLAIN})] == ["ann", "bob"]
    assert [log.id for log in logs([PLAIN, PLAIN])] == ["chat-1", "chat-2"]
    assert [log.id for log in logs(PLAIN)] == ["chat"]


def test_conversations_that_share_an_id(logs):
    found = logs([{"id": "a", "messages": m} for m in (PLAIN[:2], PLAIN, PLAIN[2:])])
    assert [(log.id, said(log)) for log in found] == [("a", SAID), ("a-2", SAID[2:])]


def test_an_archive_of_several_parts(saved):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("user.json", "{}")
        for n in range(2):
            archive.writestr(f"export/conversations-00{n}.json", json.dumps([chatgpt(f"c{n}")]))
    assert [log.id for log in read_chat_logs(saved("a.zip", buffer.getvalue()))] == ["c0", "c1"]


def test_a_picture_is_a_turn_and_a_tool_result_is_not(logs):
    blocks = [{"type": "image_url"}, {"type": "tool_result", "content": "Found."}]
    (log,) = logs([{"role": "user", "content": [block]} for block in blocks])
    assert said(log) == [("user", "[attachment]")]


def test_what_is_left_out_is_counted(logs, caplog):
    odd = [
        {"role": "critic", "content": "No."},
        {"rol": "user"},
        DATED[0] | {"timestamp": "1/2/24"},
    ]
    logs([odd, [PLAIN[0] | {"content": None}, PLAIN[1]]])
    for notice in ("2 items with no role", "['critic']", "'1/2/24'", "skipped 1 conversation"):
        assert notice in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no message of a user"),
        ('["Hello."]', "no message of a user"),
        (lines(PLAIN)[:-9], "line 4"),
        ("role,content\nuser,Hi.\n", "not valid JSON"),
        ('[{"mapping": {"a": 1}}]', "not laid out"),
        (b"PK\x03\x04 cut short", "Cannot unpack"),
    ],
)
def test_bad_files_name_the_cause(saved, content, cause):
    with pytest.raises(PhiError, match=cause):
        read_chat_logs(saved("a.json", content))


WORDS = st.sampled_from("role content user type data mapping chat_messages message at id".split())
VALUES = st.recursive(
    WORDS | st.none() | st.floats(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=4),
    max_leaves=12,
)


@given(VALUES)
def test_any_json_gives_conversations_or_our_error(tmp_path_factory, value):
    path = tmp_path_factory.getbasetemp() / "any.json"
    path.write_text(json.dumps(value))
    try:
        assert all(log.id and log.messages for log in read_chat_logs(path))
    except PhiError as error:
        assert path.name in str(error)
