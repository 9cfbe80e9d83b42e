core_sources += \
	src/codelets/convection/slab.c src/codelets/convection/slab.h \
	src/codelets/convection/step.c src/codelets/convection/step.h
