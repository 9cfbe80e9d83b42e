core_sources += \
	src/mg/levels/stencil/cell_reader.c src/mg/levels/stencil/cell_reader.h \
	src/mg/levels/stencil/cell_survey.h \
	src/mg/levels/stencil/diffusion.c src/mg/levels/stencil/diffusion.h \
	src/mg/levels/stencil/diffusion_form.c \
	src/mg/levels/stencil/equations.c src/mg/levels/stencil/equations.h \
	src/mg/levels/stencil/input.h \
	src/mg/levels/stencil/stencil_operator.c \
	src/mg/levels/stencil/stencil_problem.c src/mg/levels/stencil/stencil_problem.h \
	src/mg/levels/stencil/unknowns.c src/mg/levels/stencil/unknowns.h \
	src/mg/levels/stencil/values.c src/mg/levels/stencil/values.h
double_kernel_sources += src/mg/levels/stencil/cell_survey_kernels.c
