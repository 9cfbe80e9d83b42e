core_sources += \
	src/mg/element/choice.c \
	src/mg/element/choice.h \
	src/mg/element/element_level.c \
	src/mg/element/element_level.h \
	src/mg/element/element_operations.c \
	src/mg/element/element_operator.c \
	src/mg/element/element_problem.c \
	src/mg/element/element_problem.h \
	src/mg/element/rippling.c \
	src/mg/element/rippling.h \
	src/mg/element/tiles.c \
	src/mg/element/tiles.h
