"""Runs with HEX files as the virtual board's MCU, beside runs with the host's build of the firmware."""

import math

from tests.support.station import Outcome, StationTest


class EmulatedTest(StationTest):
    def run_images(self, board: str, *options: str, images: object = "shipped", sets: tuple[str, ...] = ()) -> Outcome:
        outcome: Outcome = self.run_virtual(*options, board=board, sets=(f"firmware.images={images}", *sets))
        return outcome

    def assert_passes_as_the_host_build(self, board: str, *options: str, images: object = "shipped",
                                        sets: tuple[str, ...] = (), own_sets: tuple[str, ...] = ()) -> str:
        """Two values agree if their intervals of U overlap. Quadrature would be too strict: where a threshold lies
        between two steps of its search, each run may end on either. Returns how near the values came to parting."""
        emulated = self.run_images(board, *options, images=images, sets=sets + own_sets)
        self.assert_status(emulated, 0)
        host = self.run_virtual(*options, board=board, sets=sets)
        self.assert_status(host, 0)
        rows, expected = emulated.rows, host.rows
        self.assertEqual({name: row["verdict"] for name, row in rows.items()},
                         {name: row["verdict"] for name, row in expected.items()})

        shares = {}
        for name, row in rows.items():
            difference = abs(float(row["value"] or 0) - float(expected[name]["value"] or 0))
            uncertainty = float(row["uncertainty"] or 0) + float(expected[name]["uncertainty"] or 0)
            shares[name] = difference / uncertainty if uncertainty > 0 else math.inf if difference > 0 else 0
        self.assertEqual({name: (rows[name]["value"], expected[name]["value"], rows[name]["uncertainty"])
                          for name, share in shares.items() if share > 1}, {})
        worst = max(shares, key=lambda name: shares[name])
        return f"{len(rows)} values agree; the furthest is {worst}, at {shares[worst]:.2f} of both U"
