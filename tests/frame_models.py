"""Random frames, and two independent methods that split their members into short elements."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from scipy.sparse.linalg import spsolve

import traglast as tg
from traglast.benchmarks.frame.specimens import beam

HELD = {"fixed": (0, 1, 2), "pinned": (0, 1), "roller": (1,)}


def random_frame(seed):
    """Skew members of either direction, with releases, zones, braces and every kind of load."""
    random = np.random.default_rng(seed)
    bays, storeys = random.integers(1, 4), random.integers(1, 3)
    nodes = {
        f"{i}.{j}": (5000 * i + random.uniform(-900, 900), 3500 * j + random.uniform(-600, 600))
        for i in range(bays + 1)
        for j in range(storeys + 1)
    }
    members, loads = [], []
    has_normal = random.random() < 0.6

    def add(first, second, is_beam):
        ends = (first, second)[:: random.choice([1, -1])]
        length = np.hypot(*np.subtract(*(nodes[end] for end in ends)))
        keys = {"M": random.uniform(1e8, 3e8), "M_hogging": random.uniform(1e8, 3e8)}
        keys |= {"EI": random.uniform(1e13, 5e13), "EA": random.uniform(5e8, 3e9)}
        if has_normal:
            keys |= {"N": random.uniform(5e5, 2e6), "N_compression": random.uniform(8e5, 3e6)}
        if is_beam and random.random() < 0.2:
            keys["releases"] = [random.choice(["start", "end"])]
        if random.random() < 0.3:
            keys["zones"] = [{"between": (0.2 * length, 0.6 * length), "M": random.uniform(6e7, 4e8)}]
        members.append(tg.Member(nodes=ends, **keys))
        on = {"member": members[-1].label}
        if is_beam:
            loads.append(tg.FrameLoad(**on, line=random.uniform(1, 8), permanent=True))
        if is_beam or random.random() < 0.3:
            between = (0.1 * length, 0.7 * length) if random.random() < 0.4 else None
            first, last = (random.uniform((-5, -30), (5, 4)) for _ in range(2))
            loads.append(tg.FrameLoad(**on, line=first, line_end=last, between=between))
        if random.random() < 0.3:
            at = 0.1 * random.integers(1, 10) * length
            loads.append(
                tg.FrameLoad(**on, at=at, force=random.normal(0, 4e4, 2), moment=random.normal(0, 2e7))
            )

    for j in range(1, storeys + 1):
        for i in range(bays + 1):
            add(f"{i}.{j - 1}", f"{i}.{j}", False)
        for i in range(bays):
            add(f"{i}.{j}", f"{i + 1}.{j}", True)
        if random.random() < 0.3:
            members.append(
                tg.Member(nodes=(f"0.{j - 1}", f"1.{j}"), truss=True, N=2e5, N_compression=5e4, EA=1e8)
            )
        loads.append(
            tg.FrameLoad(node=f"0.{j}", force=(random.uniform(0, 6e4), 0), moment=random.normal(0, 1e7))
        )
    kinds = ["fixed", *random.choice(["fixed", "pinned"], bays)]
    supports = [tg.FrameSupport(node=f"{i}.0", type=kind) for i, kind in enumerate(kinds)]
    return tg.Frame(nodes=nodes, members=members, supports=supports, loads=loads)


class Elements:
    """Each element has N and two end moments. Line loads are lumped at the nodes."""

    def __init__(self, frame, parts=40):
        points = [np.array(at) for at in frame.nodes.values()]
        self.number = {name: index for index, name in enumerate(frame.nodes)}
        self.elements, chains = [], {}
        for member in frame.members:
            first, last = (self.number[node] for node in member.nodes)
            count = 1 if member.truss else parts
            chain = [first, *range(len(points), len(points) + count - 1), last]
            points += [points[first] + (points[last] - points[first]) * k / count for k in range(1, count)]
            chains[member.label] = chain, np.hypot(*(points[last] - points[first])) / count
            for k in range(count):
                x = (k + 0.5) * chains[member.label][1]
                zone = next((zone for zone in member.zones if zone.between[0] < x < zone.between[1]), member)
                free = (member.released[0] and k == 0, member.released[1] and k == count - 1)
                self.elements.append((chain[k], chain[k + 1], member, zone.M, free))
        self.loads = np.zeros((2, len(points), 3))
        for load in frame.loads:
            case, point = self.loads[int(not load.permanent)], (*(load.force or (0, 0)), load.moment or 0)
            if load.node:
                case[self.number[load.node]] += point
            for chain, step in (chains[name] for name in load.member):
                if not load.line:
                    case[chain[round(load.at / step)]] += point
                    continue
                first, last = (round(x / step) for x in load.between) if load.between else (0, parts)
                values = np.linspace(load.line, load.line_end or load.line, last - first + 1) * step / 6
                case[chain[first:last], :2] += 2 * values[:-1] + values[1:]
                case[chain[first + 1 : last + 1], :2] += values[:-1] + 2 * values[1:]
        matrix, self.lengths = sparse.lil_array((3 * len(points), 3 * len(self.elements))), []
        for index, (a, b, *_) in enumerate(self.elements):
            self.lengths.append(length := np.hypot(*(points[b] - points[a])))
            c, s = (points[b] - points[a]) / length
            # Elongation, and the anticlockwise rotations of the two ends from the chord.
            sway = np.array([-s, c, 0, s, -c, 0]) / length
            rows = np.array([(-c, -s, 0, c, s, 0), sway + np.eye(6)[2], sway + np.eye(6)[5]])
            matrix[np.r_[3 * a : 3 * a + 3, 3 * b : 3 * b + 3][:, None], 3 * index + np.arange(3)] = rows.T
        self.free = np.ones((len(points), 3), dtype=bool)
        for support in frame.supports:
            self.free[self.number[support.node], list(HELD[support.type])] = False
        self.matrix = matrix.tocsr()[self.free.ravel()]

    def collapse(self):
        """By scipy's linear programming, in MN and m."""
        rows, bounds = [], []
        for _, _, member, sagging, free in self.elements:
            pulled, pushed = (1e6 / (value or np.inf) for value in (member.N, member.N_compression))
            faces = [
                (normal, sign * moment * (end == 0), sign * moment * (end == 1))
                for end, sign in ((0, -1), (1, 1))
                for normal in (pulled, -pushed)
                for moment in ((0, 0) if member.truss else (1e9 / sagging, -1e9 / member.M_hogging))
            ]
            rows.append(np.array(faces))
            bounds += [(None, None), *((0, 0) if end else (None, None) for end in free)]
        units = np.tile([1e6, 1e9, 1e9], len(rows))
        sizes = np.tile([1e6, 1e6, 1e9], (len(self.free), 1))[self.free]
        permanent, variable = (case[self.free] / sizes for case in self.loads)
        balance = sparse.hstack([self.matrix * units / sizes[:, None], -variable[:, None]])
        usage = sparse.hstack([sparse.block_diag(rows), np.zeros((8 * len(rows), 1))])
        cost = np.append(0 * units, -1)
        return -linprog(cost, usage, np.ones(8 * len(rows)), balance, permanent, [*bounds, (None, None)]).fun

    def displacements(self, factor):
        """Of the frame's own nodes, by the stiffness method."""
        blocks = []
        for (_, _, member, _, free), length in zip(self.elements, self.lengths, strict=True):
            bending = np.diag(3.0 * ~np.array(free)) if any(free) else np.array([(4, 2), (2, 4)])
            blocks += [np.array([[member.EA / length]]), bending * (member.EI or 0) / length]
        stiffness = self.matrix @ sparse.block_diag(blocks) @ self.matrix.T
        moved = np.zeros(self.free.shape)
        moved[self.free] = spsolve(
            sparse.csc_array(stiffness), (self.loads[0] + factor * self.loads[1])[self.free]
        )
        return moved[: len(self.number)]


def changed(frame, turn=0.0, mirror=False, shift=0.0, force=1.0, length=1.0):
    """The same frame in other axes and units. A mirror image has its tops on the other side."""
    cos, sin = np.cos(turn), np.sin(turn)
    matrix, hand = np.array([(cos, -sin), (sin, cos)]) * (-1 if mirror else 1, 1), -1 if mirror else 1
    moment = force * length
    sizes = {"M": moment, "M_hogging": moment, "N": force, "N_compression": force, "EA": force}
    sizes["EI"] = moment * length

    def keys(given):
        return {key: size * getattr(given, key) for key, size in sizes.items() if getattr(given, key)}

    def sided(values):
        return (
            values | {"M": values["M_hogging"], "M_hogging": values["M"]}
            if mirror and "M" in values
            else values
        )

    def member(old):
        zones = [{"between": np.multiply(z.between, length), **sided(keys(old) | keys(z))} for z in old.zones]
        return old.replace(zones=zones, **sided(keys(old)))

    def load(old):
        vectors = {"force": force, "line": force / length, "line_end": force / length}
        values = {
            key: size * matrix @ getattr(old, key) for key, size in vectors.items() if getattr(old, key)
        }
        numbers = {"moment": hand * moment, "at": length, "between": length}
        values |= {
            key: np.multiply(getattr(old, key), size) for key, size in numbers.items() if getattr(old, key)
        }
        return old.replace(**values)

    return frame.replace(
        nodes={name: length * matrix @ at + shift for name, at in frame.nodes.items()},
        members=list(map(member, frame.members)),
        loads=list(map(load, frame.loads)),
    )


def reversed_members(frame):
    """Every member runs the other way, so that sagging becomes hogging."""
    lengths = {member.label: length for member, length in zip(frame.members, frame.lengths, strict=True)}

    def back(stretch, name):
        return stretch and (lengths[name] - stretch[1], lengths[name] - stretch[0])

    def member(old):
        zones = [{"between": back(zone.between, old.label), "M_hogging": zone.M} for zone in old.zones]
        releases = [{"start": "end", "end": "start"}[end] for end in old.releases]
        sides = {"M": old.M_hogging, "M_hogging": old.M}
        return old.replace(name=old.label, nodes=old.nodes[::-1], releases=releases, zones=zones, **sides)

    def load(old):
        if old.node:
            return old
        if old.line:
            ends = {"line": old.line_end or old.line, "line_end": old.line}
            return old.replace(between=back(old.between, old.member[0]), **ends)
        return old.replace(at=lengths[old.member[0]] - old.at)

    return frame.replace(members=list(map(member, frame.members)), loads=list(map(load, frame.loads)))


def line_beam(length, supports, parts=1, line=1.0, **keys):
    """One span of `parts` equal members under a uniform variable load."""
    loads = [tg.FrameLoad(member=[str(number + 1) for number in range(parts)], line=line)]
    return beam([length / parts] * parts, [supports[0], *[None] * (parts - 1), supports[1]], loads, **keys)
