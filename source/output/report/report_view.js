// Zoom and pan of the map: by buttons, keys, dragging, a double click, and the wheel with Ctrl,
// which is also what a pinch on a touchpad sends. The plain wheel scrolls the page.

class View {
  // `left` and `top` are those of the visible part, as shares of the whole map.
  constructor(element, greatestZoom, onChange) {
    Object.assign(this, { element, greatestZoom, onChange, zoom: 1, left: 0, top: 0 });
    this.listen();
  }

  // From shares of the element to shares of the map, and back.
  toMap([x, y]) {
    return [this.left + x / this.zoom, this.top + y / this.zoom];
  }

  fromMap([x, y]) {
    return [(x - this.left) * this.zoom, (y - this.top) * this.zoom];
  }

  placeOf({ clientX, clientY }) {
    const box = this.element.getBoundingClientRect();
    return [(clientX - box.left) / box.width, (clientY - box.top) / box.height];
  }

  // Puts a point of the map at a place of the element, as far as the map's edges allow.
  pin([mapX, mapY], [x, y], zoom = this.zoom) {
    this.zoom = Math.min(this.greatestZoom, Math.max(1, zoom));
    const limit = (share) => Math.min(1 - 1 / this.zoom, Math.max(0, share));
    [this.left, this.top] = [limit(mapX - x / this.zoom), limit(mapY - y / this.zoom)];
    this.element.classList.toggle("zoomed", this.zoom > 1);
    this.onChange();
  }

  zoomBy(factor, place = [0.5, 0.5]) {
    this.pin(this.toMap(place), place, this.zoom * factor);
  }

  listen() {
    const on = (type, action) => this.element.addEventListener(type, action, { passive: false });
    const pan = (x, y) => () => this.pin(this.toMap([x, y]), [0, 0]);
    const actions = {
      "+": () => this.zoomBy(2),
      "-": () => this.zoomBy(0.5),
      0: () => this.zoomBy(0),
      ArrowLeft: pan(-0.2, 0),
      ArrowRight: pan(0.2, 0),
      ArrowUp: pan(0, -0.2),
      ArrowDown: pan(0, 0.2),
    };
    for (const button of document.querySelectorAll("#zoom button"))
      button.addEventListener("click", actions[button.value]);
    on("keydown", (event) => {
      if (!Object.hasOwn(actions, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      actions[event.key]();
    });
    on("dblclick", (event) => this.zoomBy(2, this.placeOf(event)));
    on("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoomBy(2 ** -Math.tanh(event.deltaY / 100), this.placeOf(event));
    });

    let held = null;
    on("pointerdown", (event) => (held = event.button === 0 ? this.toMap(this.placeOf(event)) : null));
    window.addEventListener("pointermove", (event) => {
      if (held && this.zoom > 1) this.pin(held, this.placeOf(event));
    });
    for (const type of ["pointerup", "pointercancel"]) window.addEventListener(type, () => (held = null));
  }
}
