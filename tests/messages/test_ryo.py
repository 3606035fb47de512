import pytest

FAILED = (500, "Failed to generate reply")


@pytest.fixture
def room(chat, ryo):
    return chat.public(ryo)


def parts(prompt):
    return [part["text"] for content in prompt["contents"] for part in content["parts"]]


def test_the_answer_is_filtered_stored_and_published(chat, stack, alice, room):
    stack.answer = "<3 that shit [[AQUARIUM]]\n"
    state = {
        "chatRoomContext": {"recentMessages": "bob: one\nbob: two", "mentionedMessage": "three"},
        "apps": "unread",
    }
    answer = chat.generateRyoReply(alice, roomId=room, prompt="{four}", systemState=state)
    assert (answer.status, answer["message"]["username"]) == (201, "ryo")
    assert chat.contents(room) == ["&lt;3 that ███ [[AQUARIUM]]"]
    assert answer.sent == [(f"room-{room}", "room-message")]
    [prompt] = stack.prompts
    assert parts(prompt) == [
        "Recent messages in the room:\nbob: one\nbob: two",
        "The message that mentions you:\nthree",
        "{four}",
    ]
    assert (prompt["model"], prompt.get("generationConfig", {})) == ("gemini-3.5-flash-lite", {})


def test_a_custom_persona_keeps_the_rules(start, stack, alice, room):
    start(CHAT_RYO_PERSONA="You are a pirate.").generateRyoReply(alice, roomId=room, prompt="hi")
    instructions = stack.prompts[0]["systemInstruction"]["parts"][0]["text"]
    assert instructions.startswith("You are a pirate.") and "[[AQUARIUM]]" in instructions


def test_long_context_and_long_answers_are_cut(chat, stack, alice, room):
    stack.answer = "x" + "🦊" * 600
    state = {"chatRoomContext": {"recentMessages": "old" + "z" * 8000}}
    assert chat.generateRyoReply(alice, roomId=room, prompt="hi", systemState=state).status == 201
    assert parts(stack.prompts[0])[0].endswith(":\n" + "z" * 8000)
    assert chat.contents(room) == ["x" + "🦊" * 499]


@pytest.mark.parametrize(
    ("change", "refusal"),
    [
        ({"roomId": "no!"}, (400, "Invalid room ID format")),
        ({"roomId": "nosuchroom"}, (404, "Room not found")),
        ({"prompt": " "}, (400, "Prompt is required")),
        ({"prompt": "x" * 4001}, (400, "prompt must be 4000 characters or less")),
        ({"systemState": {"chatRoomContext": 1}}, (400, "systemState.chatRoomContext must be an object")),
    ],
)
def test_refusals(chat, stack, alice, room, change, refusal):
    assert chat.generateRyoReply(alice, **{"roomId": room, "prompt": "hi"} | change).refusal == refusal
    assert stack.prompts == []


@pytest.mark.parametrize("answer", [None, "", " \n"])
def test_an_empty_or_blocked_answer_is_not_posted(chat, stack, alice, room, answer):
    stack.answer = answer
    assert chat.generateRyoReply(alice, roomId=room, prompt="hi").refusal == FAILED
    assert chat.contents(room) == []


def test_without_a_key_the_error_names_it(start, alice, room):
    answer = start(GOOGLE_GENERATIVE_AI_API_KEY="").generateRyoReply(alice, roomId=room, prompt="hi")
    assert answer.refusal == (500, "Missing setting: GOOGLE_GENERATIVE_AI_API_KEY")


def test_the_next_model_is_tried_when_one_is_not_found(start, stack, alice, room):
    chat, stack.retired_models = start(CHAT_RYO_MODELS="old, new,newer"), ["old"]
    assert chat.generateRyoReply(alice, roomId=room, prompt="hi").status == 201
    assert [prompt["model"] for prompt in stack.prompts] == ["old", "new"]


def test_someone_who_leaves_while_ryo_thinks_does_not_hear_the_answer(strict, stack, alice, bob, eve):
    room = strict.private(alice, "bob", "eve")
    stack.faults["gemini"] = lambda _: strict.deleteRoom(eve, roomId=room).body.get("error")
    answer = strict.generateRyoReply(alice, roomId=room, prompt="hi")
    assert [channel for channel, name in answer.sent if name == "room-message"] == [
        "private-chats-alice",
        "private-chats-bob",
    ]
    assert len(stack.prompts) == 1


def test_a_whole_desktop_may_come_along(chat, alice, room):
    def ask(size):
        return chat.generateRyoReply(alice, roomId=room, prompt="hi", systemState={"apps": "x" * size})

    assert ask(4_000_000).status == 201
    assert ask(4_200_000).refusal == (413, "Request body is larger than 4 MB")
