# Completion of rowcam for bash.
# shellcheck shell=bash
_rowcam() {
  mapfile -t COMPREPLY < <("$1" complete -- "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
}
complete -o default -F _rowcam rowcam
