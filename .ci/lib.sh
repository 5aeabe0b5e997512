# Shared by the scripts in this folder.

# Tools and downloads are kept outside the checkout.
cache=${XDG_CACHE_HOME:-$HOME/.cache}/rdcc-ci
mkdir -p "$cache"

as_root() {
	if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# apt_install PACKAGE... installs those Debian packages that are absent.
apt_install() (
	flock 9
	missing=()
	for package; do
		[[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
	done
	((${#missing[@]})) || return 0
	as_root apt-get update -qq
	as_root env DEBIAN_FRONTEND=noninteractive \
		apt-get install -qq -o DPkg::Lock::Timeout=300 --no-install-recommends "${missing[@]}"
) >&2 9>"$cache/apt.lock"
