// Play, pause and step through a film: the zoom, or the race.
"use strict";

(() => {
  const RACE_FRAME_MS = 300;
  const calm = matchMedia("(prefers-reduced-motion: reduce)");
  const slider = mlmc.element("input", { type: "range", id: "position", min: 0, value: 0 });

  // A reel has `length` frames. It draws one and returns its caption, says how long to hold it,
  // and may have `chapters` to skip to and a frame to `loopFrom`.
  let reel = null;
  let position = 0;
  let timer = null;

  function raceReel({ figure, frames }) {
    return {
      length: frames.length,
      opensAt: frames.length - 1,
      hold: () => RACE_FRAME_MS,
      draw(index) {
        const { seconds, values } = frames[index];
        const copy = structuredClone(figure);
        values.forEach((y, method) => Object.assign(copy.data[method], { y }));
        mlmc.setProps("left-plot", { figure: copy });
        return `After ${seconds.toPrecision(2)} s of CPU time each`;
      },
    };
  }

  function show(index) {
    position = slider.value = index;
    const caption = reel.draw(index);
    mlmc.byId("frame-caption").textContent = caption;
    slider.setAttribute("aria-valuetext", caption);
  }

  function pause() {
    clearTimeout(timer);
    timer = null;
    mlmc.byId("play").textContent = "Play";
  }

  function play() {
    mlmc.byId("play").textContent = "Pause";
    timer = setTimeout(() => {
      const next = position + 1 < reel.length ? position + 1 : reel.loopFrom;
      if (next === undefined) return pause();
      show(next);
      play();
    }, reel.hold(position));
  }

  mlmc.player = {
    start() {
      mlmc.byId("position-slot").append(slider);
      new ResizeObserver(() => reel?.chapters && show(position)).observe(mlmc.byId("zoom"));
    },
    load(film) {
      pause();
      reel = film && (film.kind === "zoom" ? mlmc.zoomReel(film) : raceReel(structuredClone(film)));
      if (!reel) return;
      slider.max = reel.length - 1;
      mlmc.byId("skip").hidden = !reel.chapters;
      show(reel.opensAt);
      if (reel.loopFrom !== undefined && !calm.matches) play();
    },
  };

  mlmc.actions.play = () => {
    if (timer) return pause();
    if (position === reel.length - 1) show(0);
    play();
  };

  mlmc.actions.step = () => {
    pause();
    show((position + 1) % reel.length);
  };

  mlmc.actions.skip = () => show(reel.chapters.find((start) => start > position) ?? 0);

  slider.addEventListener("input", () => {
    pause();
    show(Number(slider.value));
  });
})();
