"""Where timestamps, bins and centres lie, and which rows a mean takes."""

import matplotlib.pyplot as plt
import numpy as np

figure, axes = plt.subplots(figsize=(7, 2.1), layout="constrained")
starts, width, cadence = np.arange(0.5, 8, 1.5), 1.5, 4
centres = starts + width / 2
edges = np.array([0, cadence])
colours = np.array(["#9ecae1", "#fdd0a2"])

axes.barh(1, width, 0.5, starts, color=colours[(centres // cadence).astype(int)], edgecolor="0.3")
axes.barh(0, cadence, 0.5, edges, color=colours, edgecolor="0.3")
axes.plot(starts, np.full(5, 1.37), "kv", label="timestamp")
axes.plot(edges + cadence / 2, [0.37, 0.37], "kv")
axes.plot([*centres, *(edges + cadence / 2)], [1] * 5 + [0] * 2, "ko", label="centre")
axes.axvline(cadence, color="0.3", linestyle=":")

axes.set_yticks([1, 0], ["Rows stamped\nat their starts", "Means in\nbins of 4 s"])
axes.set(xlabel="seconds", xlim=(-0.2, 8.2), ylim=(-0.4, 1.6))
axes.spines[["top", "right", "left"]].set_visible(False)
axes.tick_params(left=False)
axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
