# A wrapper is drawn in the style of the method that is put in its `localizer`.
label: ${.localizer.label}
colour: ${.localizer.colour}
linestyle: ${oc.select:.localizer.linestyle,"-"}
marker: ${oc.select:.localizer.marker,"o"}
