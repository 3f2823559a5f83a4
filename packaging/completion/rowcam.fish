# Completion of rowcam for fish.
function __rowcam_complete
    set -l words (commandline -opc)
    set -l word (commandline -ct)
    $words[1] complete -- $words[2..] "$word" 2>/dev/null
end
complete -c rowcam -a '(__rowcam_complete)'
