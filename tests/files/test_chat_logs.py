import io
import json
import shutil
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nrr_phi_chain import PhiError
from nrr_phi_chain.files.chat_logs import read_chat_logs
from tests.files.chats import (
    DATED,
    DATES,
    FORMS,
    PLAIN,
    SAID,
    chatgpt,
    claude,
    librechat,
    lines,
    open_webui,
)


def said(log):
    return [(message.role, message.text) for message in log.messages]


@pytest.fixture
def logs(saved):
    return lambda value: read_chat_logs(saved("chat.json", json.dumps(value)))


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_conversation(saved, form, caplog):
    (log,) = read_chat_logs(saved("chat.json", FORMS[form]))
    assert said(log) == SAID
    notices = ["skipped 1 message on other branches" in notice for notice in caplog.messages]
    assert notices == [True] * ("branches" in form)


@pytest.mark.parametrize("form", FORMS)
def test_as_sentences_each_form_gives_the_users_lines(read, form, caplog):
    assert [s.text for s in read("chat.json", FORMS[form])] == [SAID[0][1], SAID[2][1]]
    assert "is a chat log" in caplog.text


@pytest.mark.parametrize(
    "export", [chatgpt(), claude(), librechat(True), librechat(False), open_webui()]
)
def test_an_export_keeps_its_id_title_and_dates(logs, export):
    (log,) = logs([export])
    assert (log.id, log.title, [m.at for m in log.messages]) == ("c1", "Quitting", DATES)


def test_with_no_current_node_the_latest_branch_counts(logs):
    export = open_webui(branched=True)
    del export["chat"]["history"]["currentId"]
    for (log,) in (logs([chatgpt() | {"current_node": None}]), logs([export])):
        assert said(log) == [*SAID[:2], ("user", "Never mind.")]


def test_librechats_error_is_no_reply_and_its_conversations_may_be_interleaved(logs):
    messages = librechat(nested=False)["messages"]
    messages[1] |= {"error": True, "text": "Invalid key."}
    found = logs([m | {"conversationId": id_} for m in messages for id_ in "ab"])
    assert [said(log) for log in found] == [[SAID[0], *SAID[2:]]] * 2


@pytest.mark.parametrize(
    "value",
    [
        [PLAIN[0] | {"replies": [PLAIN[1] | {"next": PLAIN[2]}]}],
        {"messages": PLAIN[:1], "archived": PLAIN[1:3]},
        {"a": PLAIN[:1], "b": {"first": PLAIN[1], "second": PLAIN[2]}},
    ],
)
def test_nested_messages_that_are_not_read_are_counted(logs, caplog, value):
    (log,) = logs(value)
    assert (said(log), "skipped 2 messages nested" in caplog.text) == (SAID[:1], True)


def test_several_files_and_a_conversation_that_two_of_them_hold(saved):
    contents = {"a.json": FORMS["a list"], "b.json": FORMS["open webui"], "c.json": FORMS["claude"]}
    found = read_chat_logs(*(saved(name, content) for name, content in contents.items()))
    assert [(log.id, said(log)) for log in found] == [("a", SAID), ("c1", SAID)]


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("name", ["conversations.json", "Quitting.JSON"])
def test_a_folder_or_an_archive(tmp_path, caplog, name, zipped):
    folder = tmp_path / "export"
    (folder / "inner").mkdir(parents=True)
    contents = {f"inner/{name}": FORMS["claude"], "user.json": "{}", "._user.json": "\0"}
    for each, content in (contents | {"chat.html": "<html>"}).items():
        (folder / each).write_text(content)
    (log,) = read_chat_logs(shutil.make_archive(folder, "zip", folder) if zipped else folder)
    assert said(log) == SAID
    assert ["user.json" in notice for notice in caplog.messages] == [True]


def test_a_folder_or_a_named_file_without_conversations_is_refused(tmp_path, saved):
    with pytest.raises(PhiError, match="or other JSON file"):
        read_chat_logs(tmp_path)
    with pytest.raises(PhiError, match=r"user\.json holds no message"):
        read_chat_logs(saved("a.json", FORMS["a list"]), saved("user.json", "{}"))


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
        pytest.param('{"children": [' * 50_000, 'without "Recursive"', id="deep"),
        (b"PK\x03\x04 cut short", "Cannot unpack"),
    ],
)
def test_bad_files_name_the_cause(saved, content, cause):
    with pytest.raises(PhiError, match=cause):
        read_chat_logs(saved("a.json", content))


WORDS = st.sampled_from(
    """role content user type data mapping chat_messages message at id
    chat history messages children isCreatedByUser messageId parentMessageId""".split()
)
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


def test_a_tree_with_no_id_is_named_after_its_file(tmp_path):
    file = tmp_path / "trip.json"
    file.write_text(json.dumps({"messagesTree": [{"isCreatedByUser": True, "text": "Hello"}]}))
    assert [log.id for log in read_chat_logs(file)] == ["trip"]
