"""A `Reply` or a `Fault` in each provider's format: one JSON body, or a list of events."""

import json
from uuid import uuid4


def new_id(prefix):
    return f"{prefix}{uuid4().hex[:16]}"


def calls_of(reply, prefix):
    return [(c.get("id") or new_id(prefix), c["name"], c["args"]) for c in reply.tool_calls]


def chat(request, reply):
    calls = [
        {"id": id_, "type": "function", "function": {"name": name, "arguments": json.dumps(args)}}
        for id_, name, args in calls_of(reply, "call_")
    ]
    finish = {"length": "length", "safety": "content_filter"}.get(
        reply.finish, "tool_calls" if calls else "stop"
    )
    text_key = "refusal" if reply.finish == "refusal" else "content"
    head = {"id": new_id("chatcmpl-"), "created": 1, "model": request.model}
    usage = {
        "prompt_tokens": reply.input_tokens,
        "completion_tokens": reply.output_tokens,
        "total_tokens": reply.input_tokens + reply.output_tokens,
    }
    thinking = {"reasoning_content": reply.thinking} if reply.thinking else {}
    if not request.stream:
        message = {"role": "assistant", "content": None, text_key: reply.text or None, **thinking}
        if calls:
            message["tool_calls"] = calls
        choice = {"index": 0, "message": message, "finish_reason": finish}
        return {**head, "object": "chat.completion", "choices": [choice], "usage": usage}
    head["object"] = "chat.completion.chunk"
    deltas = [{"role": "assistant", "content": "", **thinking}]
    deltas += [{text_key: piece} for piece in reply.pieces]
    deltas += [{"tool_calls": [{"index": i, **call}]} for i, call in enumerate(calls)]
    choices = [{"index": 0, "delta": delta, "finish_reason": None} for delta in deltas]
    choices.append({"index": 0, "delta": {}, "finish_reason": finish})
    events = [{**head, "choices": [choice]} for choice in choices]
    if request.body.get("stream_options", {}).get("include_usage"):
        events.append({**head, "choices": [], "usage": usage})
    return [*events, "[DONE]"]


def responses(request, reply):
    output = []
    if reply.thinking:
        summary = [{"type": "summary_text", "text": reply.thinking}]
        output.append({"type": "reasoning", "id": new_id("rs_"), "summary": summary})
    if reply.text:
        part = {"type": "output_text", "text": reply.text, "annotations": []}
        if reply.finish == "refusal":
            part = {"type": "refusal", "refusal": reply.text}
        message = {"type": "message", "id": new_id("msg_"), "role": "assistant"}
        output.append({**message, "status": "completed", "content": [part]})
    for id_, name, args in calls_of(reply, "call_"):
        call = {"type": "function_call", "id": new_id("fc_"), "call_id": id_, "name": name}
        output.append({**call, "arguments": json.dumps(args), "status": "completed"})
    reason = {"length": "max_output_tokens", "safety": "content_filter"}.get(reply.finish)
    response = {
        "id": new_id("resp_"),
        "object": "response",
        "created_at": 1,
        "model": request.model,
        "status": "incomplete" if reason else "completed",
        "incomplete_details": {"reason": reason} if reason else None,
        "output": output,
        "parallel_tool_calls": True,
        "tool_choice": "auto",
        "tools": [],
        "usage": {
            "input_tokens": reply.input_tokens,
            "output_tokens": reply.output_tokens,
            "total_tokens": reply.input_tokens + reply.output_tokens,
            "input_tokens_details": {"cached_tokens": 0},
            "output_tokens_details": {"reasoning_tokens": 0},
        },
    }
    if not request.stream:
        return response
    begun = {**response, "status": "in_progress", "output": [], "usage": None}
    events = [{"type": "response.created", "response": begun}]
    for index, item in enumerate(output):
        events += _item_events(index, item, reply)
    events.append({"type": f"response.{response['status']}", "response": response})
    return [{**event, "sequence_number": n} for n, event in enumerate(events)]


def _item_events(index, item, reply):
    def event(name, **fields):
        return {"type": f"response.{name}", "output_index": index, "item_id": item["id"], **fields}

    if item["type"] == "reasoning":
        empty = {"summary": []}
        blank = {"type": "summary_text", "text": ""}
        middle = [
            event("reasoning_summary_part.added", summary_index=0, part=blank),
            event("reasoning_summary_text.delta", summary_index=0, delta=reply.thinking),
        ]
    elif item["type"] == "function_call":
        empty = {"arguments": ""}
        middle = [event("function_call_arguments.delta", delta=item["arguments"])]
    else:
        empty = {"content": []}
        part = item["content"][0]
        kind, key = part["type"], "refusal" if reply.finish == "refusal" else "text"
        middle = [
            event("content_part.added", content_index=0, part={**part, key: ""}),
            *(event(f"{kind}.delta", content_index=0, delta=piece) for piece in reply.pieces),
            event(f"{kind}.done", content_index=0, **{key: reply.text}),
            event("content_part.done", content_index=0, part=part),
        ]
    added = event("output_item.added", item={**item, **empty})
    return [added, *middle, event("output_item.done", item=item)]


def anthropic(request, reply):
    blocks = []  # Each is (whole block, what is blank at its start, deltas).
    if reply.thinking:
        block = {"type": "thinking", "thinking": reply.thinking, "signature": "c2ln"}
        deltas = [
            {"type": "thinking_delta", "thinking": reply.thinking},
            {"type": "signature_delta", "signature": "c2ln"},
        ]
        blocks.append((block, {"thinking": "", "signature": ""}, deltas))
    if reply.text:
        deltas = [{"type": "text_delta", "text": piece} for piece in reply.pieces]
        blocks.append(({"type": "text", "text": reply.text}, {"text": ""}, deltas))
    for id_, name, args in calls_of(reply, "toolu_"):
        block = {"type": "tool_use", "id": id_, "name": name, "input": args}
        deltas = [{"type": "input_json_delta", "partial_json": json.dumps(args)}]
        blocks.append((block, {"input": {}}, deltas))
    stop = {"length": "max_tokens", "refusal": "refusal", "safety": "refusal"}.get(
        reply.finish, "tool_use" if reply.tool_calls else "end_turn"
    )
    usage = {"input_tokens": reply.input_tokens, "output_tokens": reply.output_tokens}
    message = {
        "id": new_id("msg_"),
        "type": "message",
        "role": "assistant",
        "model": request.model,
        "content": [block for block, _, _ in blocks],
        "stop_reason": stop,
        "stop_sequence": None,
        "usage": usage,
    }
    if not request.stream:
        return message
    begun = {**message, "content": [], "stop_reason": None, "usage": {**usage, "output_tokens": 0}}
    events = [{"type": "message_start", "message": begun}]
    for i, (block, blank, deltas) in enumerate(blocks):
        events.append({"type": "content_block_start", "index": i, "content_block": block | blank})
        events += [{"type": "content_block_delta", "index": i, "delta": d} for d in deltas]
        events.append({"type": "content_block_stop", "index": i})
    end = {"stop_reason": stop, "stop_sequence": None}
    events.append({"type": "message_delta", "delta": end, "usage": usage})
    return [*events, {"type": "message_stop"}]


def gemini(request, reply):
    head = {"modelVersion": request.model, "responseId": new_id("")}
    usage = {
        "promptTokenCount": reply.input_tokens,
        "candidatesTokenCount": reply.output_tokens,
        "totalTokenCount": reply.input_tokens + reply.output_tokens,
    }
    if reply.finish == "safety":
        blocked = {**head, "promptFeedback": {"blockReason": "SAFETY"}, "usageMetadata": usage}
        return [blocked] if request.stream else blocked
    parts = [{"text": reply.thinking, "thought": True}] if reply.thinking else []
    parts += [{"text": text} for text in (reply.pieces if request.stream else [reply.text]) if text]
    parts += [{"functionCall": {"name": c["name"], "args": c["args"]}} for c in reply.tool_calls]
    finish = {"length": "MAX_TOKENS", "refusal": "PROHIBITED_CONTENT"}.get(reply.finish, "STOP")

    def chunk(parts, **fields):
        candidate = {"index": 0, "content": {"role": "model", "parts": parts}, **fields}
        return {**head, "candidates": [candidate]}

    last = chunk(parts[-1:] if request.stream else parts, finishReason=finish)
    last["usageMetadata"] = usage
    return [*(chunk([part]) for part in parts[:-1]), last] if request.stream else last


FORMATS = {"chat": chat, "responses": responses, "anthropic": anthropic, "gemini": gemini}

ERROR_NAMES = {  # Anthropic's and Google's.
    400: ("invalid_request_error", "INVALID_ARGUMENT"),
    401: ("authentication_error", "UNAUTHENTICATED"),
    403: ("permission_error", "PERMISSION_DENIED"),
    404: ("not_found_error", "NOT_FOUND"),
    429: ("rate_limit_error", "RESOURCE_EXHAUSTED"),
    503: ("api_error", "UNAVAILABLE"),
    529: ("overloaded_error", "UNAVAILABLE"),
}


def error(request, fault):
    kind, status = ERROR_NAMES.get(fault.status, ("api_error", "INTERNAL"))
    if request.api == "anthropic":
        return {"type": "error", "error": {"type": fault.code or kind, "message": fault.message}}
    if request.api == "gemini":
        body = {"code": fault.status, "message": fault.message, "status": fault.code or status}
        return {"error": {**body, "details": list(fault.details)}}
    return {"error": {"message": fault.message, "type": kind, "param": None, "code": fault.code}}
