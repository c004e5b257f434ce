// Zooms, turns and drags a photo inside its window, so that the figures stay beside it.

const ZOOMS = [1, 2, 3.5, 6];

function enliven(viewer: Element): void {
  const frame = viewer.querySelector(".viewer-window") as HTMLElement;
  const image = frame.querySelector("img") as HTMLImageElement;
  let level = 0;
  let turns = 0;
  let dragged = 0;

  // The point (x, y) of the window stays over the same spot of the photo.
  function draw(x = frame.clientWidth / 2, y = frame.clientHeight / 2): void {
    if (!image.naturalWidth) return;
    const spotX = (frame.scrollLeft + x) / frame.scrollWidth;
    const spotY = (frame.scrollTop + y) / frame.scrollHeight;
    const { naturalWidth: width, naturalHeight: height } = image;
    const [across, down] = turns % 2 ? [height, width] : [width, height];
    const fit = Math.min(frame.offsetWidth / across, frame.offsetHeight / down);
    const scale = fit * (ZOOMS[level] ?? 1);
    // A transform takes no room, so margins give the turned photo its place.
    const marginX = (Math.max(across * scale, frame.offsetWidth) - width * scale) / 2;
    const marginY = (Math.max(down * scale, frame.offsetHeight) - height * scale) / 2;
    Object.assign(image.style, {
      width: `${width * scale}px`,
      height: `${height * scale}px`,
      margin: `${marginY}px ${marginX}px`,
      transform: `rotate(${turns * 90}deg)`,
    });
    frame.classList.toggle("zoomed", level > 0);
    frame.scrollTo(spotX * frame.scrollWidth - x, spotY * frame.scrollHeight - y);
  }

  viewer.addEventListener("click", (event) => {
    const { dataset } = event.target as HTMLElement;
    if (dataset.zoom) level = Math.min(Math.max(level + Number(dataset.zoom), 0), ZOOMS.length - 1);
    else if ("turn" in dataset) turns = (turns + 1) % 4;
    else return;
    draw();
  });
  frame.addEventListener("pointerdown", () => {
    dragged = 0;
  });
  frame.addEventListener("mousemove", (event) => {
    if (event.buttons !== 1) return;
    dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
    frame.scrollBy(-event.movementX, -event.movementY);
  });
  image.addEventListener("click", (event) => {
    if (dragged > 4) return;
    const { left, top } = frame.getBoundingClientRect();
    level = level ? 0 : 2;
    draw(event.clientX - left, event.clientY - top);
  });
  window.addEventListener("resize", () => draw());
  image.addEventListener("load", () => draw());
  draw();
}

document.querySelectorAll(".viewer").forEach(enliven);
