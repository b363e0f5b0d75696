// Forms work without this. It keeps their addresses short, and counts the runs ticked to compare.
for (const form of document.querySelectorAll("form.filters")) {
  form.addEventListener("formdata", ({ formData }) => {
    for (const name of new Set(formData.keys())) {
      if (formData.getAll(name).every((value) => value === "")) formData.delete(name);
    }
  });
}
for (const form of document.querySelectorAll("form.compare")) {
  const count = () => {
    form.querySelector("button").disabled = form.querySelectorAll(":checked").length !== 2;
  };
  form.addEventListener("change", count);
  addEventListener("pageshow", count);
}
// The server could not make every figure narrow. The caption of one that is not says so.
for (const image of document.querySelectorAll(".slides picture img")) {
  const frame = image.closest(".slides");
  new ResizeObserver(() => frame.classList.toggle("wider", image.width > 1.2 * frame.clientWidth)).observe(image);
}
