// Draws each hydrograph at the size that it has on the screen. Time is in days since 1970.
for (const figure of document.querySelectorAll(".hydrograph")) {
  const DAY = 864e5, YEAR = 365.2425, HEIGHT = 280, TOP = 22, BOTTOM = HEIGHT - 30;
  const { step, times, values, revised, were, flags: stretches } = JSON.parse(figure.dataset.series);
  const { name, unit, earlier } = figure.dataset;
  const dayOf = (year, month = 1, day = 1) => new Date(0).setUTCFullYear(year, month - 1, day) / DAY;
  const dateOf = (day) => new Date(Math.round(day) * DAY).toISOString().slice(0, -14).replace(/^([+-])0+/, "$1");
  const partsOf = (event) => [Math.floor(event / 1e4), Math.floor(event / 100) % 100, event % 100];
  const startOf = {
    year: (at) => dayOf(times[0] + at),
    month: (at) => dayOf(0, times[0] + at + 1),
    day: (at) => times[0] + at,
    event: (at) => dayOf(...partsOf(times[at]).map((part, place) => (place ? part || 1 : part))),
  }[step];
  const starts = values.map((_, at) => startOf(at));
  const endOf = (at) => (step === "event" ? starts[at] + 1 : starts[at + 1] ?? startOf(at + 1));
  const middleOf = (at) => (starts[at] + endOf(at)) / 2;
  const labelOf = (at) => {
    const unknown = step === "event" ? partsOf(times[at]).slice(1).filter((part) => !part).length : 0;
    return dateOf(starts[at]).slice(0, -3 * ({ year: 2, month: 1 }[step] ?? unknown) || undefined);
  };
  const flags = stretches.flatMap(([flag, length]) => Array(length).fill(flag));
  const old = values.map(() => null);
  revised.forEach((at, place) => (old[at] = were[place]));
  const margin = step === "event" ? YEAR / 2 : 0;
  const first = starts[0] - margin, last = endOf(values.length - 1) + margin;
  const least = Math.min(last - first, { year: 5 * YEAR, month: YEAR / 2 }[step] ?? 7);
  const indexAt = (day) => Math.max(0, starts.findLastIndex((start) => start <= day));
  const number = (value) => value.toLocaleString("en", { maximumSignificantDigits: 7 });

  const html = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const svg = (tag, attributes, text = "") => {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
    element.textContent = text;
    return element;
  };
  const HELP = "Drag across a period to zoom in. Keys: + and − zoom, ← and → move, with Shift from value to value, and Home shows all.";
  const plot = svg("svg", { class: "plot", tabindex: 0, role: "application", "aria-label": `Hydrograph of ${name}. ${HELP}` });
  const cursor = svg("path", { class: "cursor" });
  const controls = html("div", { className: "controls" });
  const readout = html("output");
  let from = first, to = last, logarithmic = false, chosen = null, left = 0, right = 1, pressed = null;
  const xOf = (day) => left + ((day - from) / (to - from)) * (right - left);
  const dayAt = (event) => {
    const share = (event.clientX - plot.getBoundingClientRect().left - left) / (right - left);
    return from + Math.min(1, Math.max(0, share)) * (to - from);
  };

  const valueAxis = (shown) => {
    let low = shown.reduce((a, b) => Math.min(a, b), logarithmic ? Infinity : 0);
    let high = shown.reduce((a, b) => Math.max(a, b), -Infinity);
    if (!shown.length) [low, high] = [1, 10];
    if (logarithmic) {
      const [a, b] = [Math.floor(Math.log10(low)), Math.floor(Math.log10(high)) + 1];
      const powers = Array.from({ length: b - a + 1 }, (_, k) => a + k);
      const ticks = powers.filter((_, k) => k % Math.ceil(powers.length / 8) === 0).map((power) => 10 ** power);
      return { ticks, share: (value) => (Math.log10(value) - a) / (b - a) };
    }
    if (high <= low) high = low + 1;
    const size = 10 ** Math.floor(Math.log10((high - low) / 5));
    const gap = size * [1, 2, 5, 10, 20].find((times) => (high - low) / (size * times) <= 5);
    const [a, b] = [Math.floor(low / gap), Math.ceil(high / gap)];
    const ticks = Array.from({ length: b - a + 1 }, (_, k) => (a + k) * gap);
    return { ticks, share: (value) => (value / gap - a) / (b - a) };
  };

  const timeTicks = () => {
    const room = (right - left) / (to - from), ticks = [];
    const days = [1, 2, 3, 7, 14].find((count) => count * room >= 84);
    if (days) {
      // A value stands in the middle of its day, and so does its date.
      for (let day = Math.ceil(from / days) * days; day < to; day += days) ticks.push([day + 0.5, dateOf(day)]);
      return ticks;
    }
    const choices = [1, 2, 3, 6, ...[1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000].map((years) => 12 * years)];
    const months = choices.find((count) => count * 30.4 * room >= (count < 12 ? 66 : 46) && (step !== "year" || count >= 12)) ?? 60000;
    for (let month = Math.floor((12 * new Date(from * DAY).getUTCFullYear()) / months) * months; dayOf(0, month + 1) < to; month += months) {
      const day = dayOf(0, month + 1);
      const middle = step === "year" ? YEAR / 2 : step === "month" && months < 12 ? 15 : 0;
      if (day >= from) ticks.push([day + middle, dateOf(day).slice(0, months < 12 ? -3 : -6)]);
    }
    return ticks;
  };

  // Of the values in one column of pixels, the lowest and the highest are drawn, so no peak is lost.
  const trace = (series, places, yOf) => {
    let line = "", dots = "", column = null, joined = false;
    const has = (at) => series[at] != null && (!logarithmic || series[at] > 0);
    const flush = () => {
      if (column) line += `${column.joined ? "L" : "M"}${column.x} ${column.ys[0]}V${Math.min(...column.ys)}V${Math.max(...column.ys)}V${column.ys.at(-1)}`;
      column = null;
    };
    for (const at of places) {
      if (!has(at)) {
        flush();
        joined = false;
        continue;
      }
      const x = Math.round(xOf(middleOf(at))), y = +yOf(series[at]).toFixed(1);
      if (step === "event" || places.length < (right - left) / 8 || !(has(at - 1) || has(at + 1))) dots += `M${x} ${y}h0`;
      if (column?.x !== x) flush();
      column ??= { x, ys: [], joined };
      column.ys.push(y);
      joined = true;
    }
    flush();
    return [step === "event" ? "" : line, dots];
  };

  const bands = (places, applies, top, height) => {
    let path = "";
    for (let k = 0; k < places.length; k++) {
      if (!applies(places[k])) continue;
      const x = xOf(starts[places[k]]);
      while (step !== "event" && k + 1 < places.length && applies(places[k + 1])) k++;
      const width = Math.max(1.5, xOf(endOf(places[k])) - x);
      path += `M${x} ${top}h${width}v${height}h${-width}z`;
    }
    return path;
  };

  const tell = () => {
    const seen = chosen !== null && middleOf(chosen) >= from && middleOf(chosen) <= to;
    cursor.setAttribute("d", seen ? `M${xOf(middleOf(chosen))} ${TOP}V${BOTTOM}` : "");
    // A year may be a water year, so its days are not named.
    const named = (day) => dateOf(day).slice(0, { year: -6, month: -3 }[step]);
    let words = `${named(from)} to ${named(to - 1)}`;
    if (logarithmic && values.some((value) => value !== null && value <= 0)) words += ", without values of 0 or less";
    if (seen) {
      words += ` · ${labelOf(chosen)}: ${values[chosen] === null ? "no value" : `${number(values[chosen])} ${unit}`}`;
      if (flags[chosen]) words += `, flagged ${flags[chosen]}`;
      if (old[chosen] !== null) words += `; ${number(old[chosen])} in version ${earlier}`;
    }
    readout.textContent = words;
  };

  const draw = () => {
    const [a, b] = [indexAt(from), indexAt(to - 1e-6)];
    const places = Array.from({ length: b - a + 1 }, (_, k) => a + k);
    const shown = places.flatMap((at) => [values[at], old[at]]).filter((value) => value !== null && (!logarithmic || value > 0));
    const { ticks, share } = valueAxis(shown);
    const yOf = (value) => BOTTOM - share(value) * (BOTTOM - TOP);
    const tickText = (value) => (value && (Math.abs(value) >= 1e9 || Math.abs(value) < 1e-5) ? value.toExponential(1) : number(value));
    [left, right] = [10 + 7 * Math.max(...ticks.map((value) => tickText(value).length)), Math.max(150, plot.clientWidth - 4)];
    const across = timeTicks();
    const inner = svg("svg", { x: left, width: right - left, height: HEIGHT, viewBox: `${left} 0 ${right - left} ${HEIGHT}` });
    inner.append(
      svg("path", { class: "gap", d: bands(places, (at) => values[at] === null, TOP, BOTTOM - TOP) }),
      svg("path", { class: "grid", d: ticks.map((value) => `M${left} ${yOf(value)}H${right}`).join("") + across.map(([day]) => `M${xOf(day)} ${BOTTOM}v12`).join("") }),
      svg("path", { class: "flag", d: bands(places, (at) => flags[at], BOTTOM + 2, 5) }),
    );
    for (const [kind, series] of [["was", old], ["flow", values]]) {
      const [line, dots] = trace(series, places, yOf);
      inner.append(svg("path", { class: kind, d: line }), svg("path", { class: `${kind} dots`, d: dots }));
    }
    const fits = ([day, text]) => xOf(day) > 3.5 * text.length && xOf(day) < right - 3.2 * text.length;
    plot.replaceChildren(
      inner,
      svg("text", { x: 0, y: 11 }, unit),
      ...ticks.map((value) => svg("text", { x: left - 6, y: yOf(value) + 4, "text-anchor": "end" }, tickText(value))),
      ...across.filter(fits).map(([day, text]) => svg("text", { x: xOf(day), y: HEIGHT - 5, "text-anchor": "middle" }, text)),
      cursor,
    );
    tell();
  };

  // The period stands in the address, so that a view can be sent to someone.
  let saving;
  const saved = () => new URLSearchParams(location.hash.includes("=") ? location.hash.slice(1) : "");
  const save = () => {
    const periods = saved();
    if (to - from >= last - first - 1) periods.delete(name);
    else periods.set(name, `${dateOf(from)}_${dateOf(to - 1)}`);
    history.replaceState(null, "", `${periods}` ? `#${periods}` : location.href.split("#")[0]);
  };
  const place = (middle, span) => {
    span = Math.round(Math.min(last - first, Math.max(least, span)));
    from = Math.round(Math.min(last - span, Math.max(first, middle - span / 2)));
    to = from + span;
  };
  const show = (middle, span) => {
    place(middle, span);
    draw();
    clearTimeout(saving);
    saving = setTimeout(save, 200);
  };
  const periodOf = (text) => {
    const parts = /^\s*(-?\d{1,4})(?:-(0?[1-9]|1[0-2])(?:-(0?[1-9]|[12]\d|3[01]))?)?\s*$/.exec(text)?.slice(1).filter(Boolean).map(Number);
    return parts && [dayOf(...parts), dayOf(...parts.with(-1, parts.at(-1) + 1))];
  };
  const focus = () => (chosen !== null && middleOf(chosen) >= from && middleOf(chosen) <= to ? middleOf(chosen) : (from + to) / 2);
  const zoom = (factor) => show(focus(), (to - from) * factor);
  const move = (sign) => show((from + to) / 2 + sign * Math.max(1, (to - from) / 4), to - from);
  const stepBy = (sign) => {
    chosen = Math.min(values.length - 1, Math.max(0, indexAt(focus()) + sign));
    if (focus() === middleOf(chosen)) tell();
    else show(middleOf(chosen), to - from);
  };

  const button = (text, label, act) => {
    const element = html("button", { type: "button", textContent: text, title: label, ariaLabel: label });
    element.addEventListener("click", () => act(element));
    controls.append(element);
    return element;
  };
  for (const [text, span] of [["All", Infinity], ["Decade", 10 * YEAR], ["Year", YEAR], ["Month", 31], ["Week", 7]]) {
    if (span === Infinity || (span >= least && span < last - first)) button(text, text, () => show(focus(), span));
  }
  button("+", "Zoom in", () => zoom(0.5));
  button("−", "Zoom out", () => zoom(2));
  button("←", "Earlier", () => move(-1));
  button("→", "Later", () => move(1));
  button("Log", "Logarithmic scale", (element) => {
    element.ariaPressed = logarithmic = !logarithmic;
    draw();
  }).ariaPressed = false;
  const jump = html("input", { placeholder: `Go to ${labelOf(values.length >> 1)}`, ariaLabel: "Go to a year, month or day" });
  jump.addEventListener("change", () => {
    const period = periodOf(jump.value);
    if (!period || period[1] <= first || period[0] >= last) {
      readout.textContent = `Give a year, month or day from ${labelOf(0)} to ${labelOf(values.length - 1)}.`;
      return;
    }
    chosen = indexAt(period[0]);
    show((period[0] + period[1]) / 2, period[1] - period[0]);
  });
  controls.append(jump);

  plot.addEventListener("keydown", (event) => {
    const sideways = event.shiftKey ? stepBy : move;
    const act = {
      "+": () => zoom(0.5), "=": () => zoom(0.5), "-": () => zoom(2),
      ArrowLeft: () => sideways(-1), ArrowRight: () => sideways(1), Home: () => show(first, Infinity),
    }[event.key];
    if (!act || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    act();
  });
  const point = (event) => {
    const day = dayAt(event), at = indexAt(day);
    chosen = at + 1 < values.length && middleOf(at + 1) - day < day - middleOf(at) ? at + 1 : at;
    tell();
    if (pressed !== null) cursor.setAttribute("d", `M${xOf(pressed)} ${TOP}H${xOf(day)}V${BOTTOM}H${xOf(pressed)}z`);
  };
  plot.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    pressed = dayAt(event);
    plot.setPointerCapture(event.pointerId);
    point(event);
  });
  plot.addEventListener("pointermove", point);
  plot.addEventListener("pointercancel", () => (pressed = null));
  plot.addEventListener("pointerup", (event) => {
    const [start, end] = [pressed, dayAt(event)];
    pressed = null;
    if (start !== null && Math.abs(xOf(end) - xOf(start)) > 8) show((start + end) / 2, Math.abs(end - start));
    else tell();
  });

  const [start, end] = (saved().get(name) ?? "").split("_").map(periodOf);
  if (start && end) place((start[0] + end[1]) / 2, end[1] - start[0]);
  figure.prepend(controls, readout, plot);
  figure.querySelector("figcaption").append(html("span", { className: "line", textContent: HELP }));
  new ResizeObserver(draw).observe(plot);
}
