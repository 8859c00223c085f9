"""BPMN diagrams written as paths such as "s A x1 B e, x1 e". Capitals are tasks; see TAGS."""

from itertools import pairwise

TAGS = {
    "s": "startEvent",
    "e": "endEvent",
    "x": "exclusiveGateway",
    "p": "parallelGateway",
    "o": "inclusiveGateway",
    "v": "eventBasedGateway",
    "b": "boundaryEvent",
    "c": "intermediateCatchEvent",
    "t": "intermediateThrowEvent",
}


def _flows(paths):
    return [flow for path in paths.split(",") for flow in pairwise(path.split())]


def process(paths, inside=None):
    """The elements of a process. `inside` has the content of some of them."""
    elements = [
        f'<{tag} id="{key}" name="{key if key[0] in TAGS else key[0]}">{body}</{tag}>'
        for key in dict.fromkeys(key for flow in _flows(paths) for key in flow)
        for body in [(inside or {}).get(key, "")]
        for tag in [TAGS.get(key[0], "subProcess" if "sequenceFlow" in body else "userTask")]
    ]
    flows = [
        f'<sequenceFlow id="{a}-{b}" sourceRef="{a}" targetRef="{b}"/>' for a, b in _flows(paths)
    ]
    return "".join(elements + flows)


def token_game(paths, longest):
    """The traces of up to `longest` tasks after which no token is left, by the standard's rules."""
    flows = _flows(paths)
    keys = {key for flow in flows for key in flow}
    ins = {key: [n for n, (_, b) in enumerate(flows) if b == key] for key in keys}
    outs = {key: [n for n, (a, _) in enumerate(flows) if a == key] for key in keys}
    queue = [("", tuple(outs["s"]))]
    seen = set(queue)
    for trace, tokens in queue:
        for token in set(tokens):
            key = flows[token][1]
            taken = ins[key] if key[0] == "p" else [token]
            longer = trace if key[0] in TAGS else trace + key[0]
            if len(longer) > longest or not set(taken) <= set(tokens):
                continue
            left = list(tokens)
            for each in taken:
                left.remove(each)
            for given in [[out] for out in outs[key]] if key[0] == "x" else [outs[key]]:
                if (state := (longer, tuple(sorted(left + given)))) not in seen:
                    seen.add(state)
                    queue.append(state)
    return {trace for trace, tokens in seen if not tokens}
