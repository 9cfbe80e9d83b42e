core_sources += \
	src/mg/stencil/cell_reader.c \
	src/mg/stencil/cell_reader.h \
	src/mg/stencil/cell_survey.h \
	src/mg/stencil/diffusion.c \
	src/mg/stencil/diffusion.h \
	src/mg/stencil/diffusion_form.c \
	src/mg/stencil/equations.c \
	src/mg/stencil/equations.h \
	src/mg/stencil/input.h \
	src/mg/stencil/stencil_operator.c \
	src/mg/stencil/stencil_problem.c \
	src/mg/stencil/stencil_problem.h \
	src/mg/stencil/unknowns.c \
	src/mg/stencil/unknowns.h \
	src/mg/stencil/values.c \
	src/mg/stencil/values.h
double_kernel_sources += \
	src/mg/stencil/cell_survey_kernels.c
