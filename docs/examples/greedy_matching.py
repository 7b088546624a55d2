"""A dynamic maximal matching, for `verichase crosscheck --application matching`.

A maximal matching has at least half the edges of a largest one, so it meets `--approximation 2`.
The class serves --python. Run as a program, this file speaks the protocol.
"""

import json
import sys


class GreedyMatching:
    def __init__(self):
        self.edges = []
        self.right_of, self.left_of = {}, {}  # the partner of each matched vertex

    def insert(self, left, right):
        self.edges.append((left, right))
        return {"add": self.match([(left, right)]), "remove": []}

    def delete(self, left, right):
        self.edges.remove((left, right))
        if self.right_of.get(left) != right:
            return {"add": [], "remove": []}
        del self.right_of[left], self.left_of[right]
        return {"add": self.match(self.edges), "remove": [(left, right)]}

    def match(self, edges):
        """Take each of these edges whose two ends are free, and return those taken."""
        taken = []
        for left, right in edges:
            if left not in self.right_of and right not in self.left_of:
                self.right_of[left], self.left_of[right] = right, left
                taken.append((left, right))
        return taken


if __name__ == "__main__":
    for request in map(json.loads, sys.stdin):
        if request["op"] == "start":
            matching, answer = GreedyMatching(), {"add": [], "remove": []}
        else:
            answer = getattr(matching, request["op"])(*request["args"])
        print(json.dumps(answer), flush=True)
