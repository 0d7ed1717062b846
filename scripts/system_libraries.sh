#!/bin/sh
# Make sure that Xvfb and the libraries that Qt and OpenGL need are there: install them as root on
# Debian, and otherwise name them. It always succeeds, since only the viewer needs them.
[ "$(uname)" = Linux ] || exit 0

known=$(PATH="$PATH:/sbin:/usr/sbin" ldconfig -p 2>/dev/null)
missing=""
command -v Xvfb >/dev/null || missing="$missing xvfb"
command -v xauth >/dev/null || missing="$missing xauth"
[ -d /usr/share/fonts ] || missing="$missing fonts-dejavu-core"
while read -r library packages; do
    case "$known" in *"$library"*) ;; *) missing="$missing $packages" ;; esac
done <<LIST
libGL.so.1 libgl1
libEGL.so.1 libegl1
libGLX_mesa.so.0 libglx-mesa0 libgl1-mesa-dri
libglib-2.0.so.0 libglib2.0-0
libdbus-1.so.3 libdbus-1-3
libfontconfig.so.1 libfontconfig1
libxkbcommon-x11.so.0 libxkbcommon-x11-0
libxcb-cursor.so.0 libxcb-cursor0
libxcb-icccm.so.4 libxcb-icccm4
libxcb-image.so.0 libxcb-image0
libxcb-keysyms.so.1 libxcb-keysyms1
libxcb-randr.so.0 libxcb-randr0
libxcb-render-util.so.0 libxcb-render-util0
libxcb-shape.so.0 libxcb-shape0
libxcb-xinerama.so.0 libxcb-xinerama0
LIST
[ -n "$missing" ] || exit 0

if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
    echo "Installing$missing"
    # shellcheck disable=SC2086
    apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq $missing && exit 0
fi
echo "Missing, by their Debian names:$missing" >&2
echo "Whatever needs a viewer window may be skipped without them." >&2
