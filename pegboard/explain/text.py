"""A story as text for a terminal."""

from __future__ import annotations

from pegboard.explain.shape import Story


def printable(text: str) -> str:
    """Clients choose their own ids, which must not be able to drive the terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def story_text(story: Story) -> str:
    number = f"Order {story['order_id']}" if story["order_id"] else "Order"
    day = story["steps"][0]["time"].partition("T")[0] if story["steps"] else ""
    lines = [
        f"{number}, {story['session']} {' > '.join(story['client_ids'])}, {day}: {story['order']}"
    ]
    heading = summary = None
    for step in story["steps"]:
        # Steps with one cause stand together under it.
        if heading != (heading := f"{step['time'].partition('T')[2]}  {step['cause']}"):
            lines.append(heading)
            summary = None
        why = f"{step['code']}: {step['reason']}" if step["code"] else ""
        if step["event"] == "noted" and why:
            lines.append(f"    {why}")
        elif step["event"] == "cross" and step["summary"] == summary:
            lines.append(f"        {why}")
        else:
            lines += [f"    {step['summary']}", *([f"        {why}"] if why else [])]
        summary = step["summary"]
    status = story["status"].replace("_", " ")
    lines.append(f"Status: {status}; {story['filled']} filled, {story['leaves']} left.")
    return "\n".join(printable(line) for line in lines)
