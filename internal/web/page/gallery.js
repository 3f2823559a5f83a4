// The list of photographs.

import { $, ask, say, stamp } from "./common.js";

let listed = null; // the server's count of changes, when it was last asked
let skip = 0;
let latest = 0; // numbers the requests, so that a slow answer cannot replace a later one

export function showGallery(changes) {
  if (changes !== listed) list();
  listed = changes;
}

async function list() {
  const mine = ++latest;
  try {
    const { photos, total, page_size: size } = await ask("GET", `api/photos?skip=${skip}`);
    if (mine !== latest) return;
    if (photos.length === 0 && skip > 0) return turn(-size);
    $("photos").replaceChildren(...photos.map(card));
    say("gallery-error");
    say("gallery-count", total === 0 ? "Photographs land here, as JPEG and DNG."
      : total <= size ? `${total} photograph${total === 1 ? "" : "s"}` : `${skip + 1} to ${skip + photos.length} of ${total}`);
    Object.assign($("newer"), { hidden: skip === 0, onclick: () => turn(-size) });
    Object.assign($("older"), { hidden: skip + size >= total, onclick: () => turn(size) });
    if (skip === 0) $("last").hidden = !link($("last"), photos[0]);
  } catch (error) {
    say("gallery-error", error.message);
  }
}

function turn(by) {
  skip = Math.max(0, skip + by);
  return list();
}

const address = (folder, name) => `${folder}/${encodeURIComponent(name)}`;

// Points a link and its thumbnail at a photograph's JPEG, and reports whether there is one.
function link(anchor, photo) {
  const jpeg = photo?.files.find(({ name }) => name.endsWith(".jpg"));
  if (jpeg) {
    anchor.href = address("gallery", jpeg.name);
    anchor.querySelector("img").src = address("thumbnails", jpeg.name);
  }
  return Boolean(jpeg);
}

function card(photo) {
  const item = stamp("photo");
  item.querySelector("h3").textContent = item.querySelector("img").alt = photo.name;
  const thumbnail = item.querySelector(".thumbnail");
  if (!link(thumbnail, photo)) thumbnail.replaceChildren("Raw frames only");

  const remove = item.querySelector("button");
  const downloads = photo.files.map(({ name, bytes }) => {
    const kind = name.slice(photo.name.length + 1).split(".").reverse().join(" ").toUpperCase().replace("JPG", "JPEG");
    return Object.assign(document.createElement("a"), {
      href: address("gallery", name), download: name, textContent: kind, title: `${name}, ${Math.ceil(bytes / 1000)} kB`,
    });
  });
  remove.before(...downloads.filter((a) => a.text === "JPEG"), ...downloads.filter((a) => a.text !== "JPEG"));
  remove.ariaLabel = `Delete ${photo.name}`;
  remove.onclick = async () => {
    if (!confirm(`Delete ${photo.name} and its raw frames?`)) return;
    try {
      await ask("DELETE", address("api/photos", photo.name));
      $("gallery-title").focus();
    } catch (error) {
      say("gallery-error", error.message);
    }
  };
  return item;
}
